//! Rules that own their lists, with limits and costs of any type.

use crate::solver::RuleSet;
#[cfg(feature = "cli")]
use crate::solver::Rules;

pub(crate) type OwnedRules<T> = RuleSet<T, Vec<i32>, Vec<i64>, Vec<T>>;

/// [`OwnedRules`] on the heap, or nothing if no rule is set. Most cases have no rules, and this
/// keeps them small and quick to move.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct BoxedRules<T>(Option<Box<OwnedRules<T>>>);

#[cfg(feature = "cli")]
impl<'a, T: Copy> Rules<'a, T> {
    pub fn boxed(&self) -> BoxedRules<T> {
        self.map(|&limit| limit, |it| it.to_vec(), |it| it.to_vec(), |it| it.to_vec()).into()
    }

    /// The hole costs and the penalties.
    pub fn costs(&self) -> impl Iterator<Item = T> + use<'a, T> {
        let mut lists = Vec::new();
        self.map(drop, drop, drop, |&list| lists.extend((!list.is_empty()).then_some(list)));
        lists.into_iter().flatten().copied()
    }
}

impl<T: Copy> OwnedRules<T> {
    #[cfg(feature = "cli")]
    pub fn borrowed(&self) -> Rules<'_, T> {
        self.map(|&limit| limit, Vec::as_slice, Vec::as_slice, Vec::as_slice)
    }

    /// Converts each limit and each cost.
    pub fn convert<U>(&self, convert: impl Fn(T) -> U) -> OwnedRules<U> {
        let costs = |costs: &Vec<T>| costs.iter().copied().map(&convert).collect();
        self.map(|&limit| convert(limit), Vec::clone, Vec::clone, costs)
    }
}

#[cfg(feature = "cli")]
impl<T: Copy + Default> BoxedRules<T> {
    pub fn borrowed(&self) -> Rules<'_, T> {
        self.0.as_deref().map(OwnedRules::borrowed).unwrap_or_default()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn take(&mut self) -> Option<OwnedRules<T>> {
        self.0.take().map(|rules| *rules)
    }

    pub fn to_mut(&mut self) -> &mut OwnedRules<T> {
        self.0.get_or_insert_default()
    }
}

impl<T: Copy> BoxedRules<T> {
    pub fn convert<U>(&self, convert: impl Fn(T) -> U) -> BoxedRules<U> {
        BoxedRules(self.0.as_ref().map(|rules| Box::new(rules.convert(convert))))
    }
}

impl<T> From<OwnedRules<T>> for BoxedRules<T> {
    fn from(rules: OwnedRules<T>) -> Self {
        Self(rules.has_any().then(|| Box::new(rules)))
    }
}
