//! Spectrum's version, on which some of its rules depend.

use crate::{Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Version {
    number: f64,
    beta: Option<f64>,
}

impl Version {
    /// From text such as "5.87", "6.2 Beta 29" or "6,14".
    pub fn parse(text: &str) -> Result<Self> {
        let lower = text.to_lowercase().replace(',', ".");
        let leading_number = |text: &str| {
            let digits = text.trim().split(|c: char| c != '.' && !c.is_ascii_digit()).next()?;
            digits.split('.').take(2).collect::<Vec<_>>().join(".").parse().ok()
        };
        let beta = lower.split_once("beta").and_then(|(_, rest)| leading_number(rest));
        match leading_number(&lower) {
            Some(number) => Ok(Self { number, beta }),
            None => refuse(format!("its version of Spectrum, \"{text}\", is not a number")),
        }
    }

    /// Whether it is from before 2019, when Spectrum stored less than is needed.
    pub fn is_too_old(self) -> bool {
        self.number < 5.7
    }

    /// Whether a year's values are for 31 December, and not 1 July.
    pub fn is_calendar(self) -> bool {
        self.number >= 6.2
    }

    /// Whether deaths of the untreated fall as more of their CD4 stage are treated.
    pub fn damps_mortality(self) -> bool {
        self.number >= 5.73 && self.beta.is_none_or(|beta| beta >= 15.0)
    }

    /// Whether those who stop ART after over a year have gained a CD4 stage.
    pub fn has_recovery(self) -> bool {
        self.number >= 6.14
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_compare_as_decimals() {
        let rules = |text| {
            let version = Version::parse(text).unwrap();
            (version.damps_mortality(), version.has_recovery(), version.is_calendar())
        };
        assert_eq!(rules("5.63"), (false, false, false));
        assert_eq!(rules("5.756"), (true, false, false));
        assert_eq!(rules("6,14"), (true, true, false));
        assert_eq!(rules("6.2 Beta 29"), (true, true, true));
        assert_eq!(rules("6.3 Beta 2"), (false, true, true));
        assert_eq!(rules("7"), (true, true, true));
        assert!(Version::parse("Beta").is_err());
    }
}
