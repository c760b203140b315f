//! Faults that the unit tests plant, to see that the checks find them. No other build has them.

/// `planted!(Name, wrong, right)` is `right`, unless a unit test has planted that fault.
macro_rules! planted {
    ($fault:ident, $wrong:expr, $right:expr) => {{
        #[cfg(test)]
        let value = if $crate::fault::tests::is_planted($crate::fault::tests::Fault::$fault) {
            $wrong
        } else {
            $right
        };
        #[cfg(not(test))]
        let value = $right;
        value
    }};
}
pub(crate) use planted;

#[cfg(test)]
pub(crate) mod tests;
