//! What a sweep needs to know of the rules: where each supply point stands among the demand.
//!
//! ```text
//! demand that can use   only earlier supply  |    this point    |  only later supply
//!                     0 .................. floor ... before ... ceiling ............. all
//! ```

/// Where a supply point stands among the sorted demand: three counts from the left, of points or of
/// units.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rank<N = i64> {
    /// The demand whose window ends before this point. The earlier supply must meet all of it.
    pub floor: N,
    /// The demand that comes before this point on the line.
    pub before: N,
    /// The demand whose window does not begin after this point. This point and the earlier supply
    /// together can meet no more demand than this.
    pub ceiling: N,
}

impl Rank<u32> {
    #[inline(always)]
    pub fn map<N>(self, convert: impl Fn(u32) -> N) -> Rank<N> {
        Rank {
            floor: convert(self.floor),
            before: convert(self.before),
            ceiling: convert(self.ceiling),
        }
    }
}
