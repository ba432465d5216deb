//! Rules that own their lists, with limits and costs of any type.

use crate::solver::{RuleSet, Rules};

pub(crate) type OwnedRules<T> = RuleSet<T, Vec<i32>, Vec<i64>, Vec<T>>;

impl<T: Copy> Rules<'_, T> {
    pub fn owned(&self) -> OwnedRules<T> {
        self.map(|&limit| limit, |it| it.to_vec(), |it| it.to_vec(), |it| it.to_vec())
    }
}

impl<T: Copy> OwnedRules<T> {
    pub fn borrowed(&self) -> Rules<'_, T> {
        self.map(|&limit| limit, Vec::as_slice, Vec::as_slice, Vec::as_slice)
    }

    /// Converts each limit and each cost.
    pub fn convert<U>(&self, convert: impl Fn(T) -> U) -> OwnedRules<U> {
        let costs = |costs: &Vec<T>| costs.iter().copied().map(&convert).collect();
        self.map(|&limit| convert(limit), Vec::clone, Vec::clone, costs)
    }

    /// The hole costs and the penalties.
    pub fn costs(&self) -> impl Iterator<Item = T> {
        let mut lists = Vec::new();
        self.map(drop, drop, drop, |list| lists.extend((!list.is_empty()).then_some(list)));
        lists.into_iter().flatten().copied()
    }
}
