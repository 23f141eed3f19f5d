//! Dividing whole numbers.

use std::cmp::Ordering;

use super::keyword::keywords;

keywords! {
    /// How a credit, or the days that it buys, is rounded. Neither is ever negative, so `ceiling` acts as `up` and
    /// `floor` as `down`.
    pub enum Rounding {
        Up = "up",
        Down = "down",
        HalfUp = "half_up",
        HalfDown = "half_down",
        HalfEven = "half_even",
        Ceiling = "ceiling",
        Floor = "floor",
    }
}

impl Rounding {
    /// Decides from the exact remainder. The dividend is zero or more and the divisor positive.
    pub(crate) fn divide(self, dividend: i128, divisor: i128) -> i128 {
        // Dividing 128 bits is several times slower, and seldom needed.
        let quotient = match (i64::try_from(dividend), i64::try_from(divisor)) {
            (Ok(dividend), Ok(divisor)) => (dividend / divisor).into(),
            _ => dividend / divisor,
        };
        let remainder = dividend - quotient * divisor;
        let half = (2 * remainder).cmp(&divisor);
        let up = match self {
            Self::Up | Self::Ceiling => remainder > 0,
            Self::Down | Self::Floor => false,
            Self::HalfUp => half != Ordering::Less,
            Self::HalfDown => half == Ordering::Greater,
            Self::HalfEven => half == Ordering::Greater || (half == Ordering::Equal && quotient % 2 == 1),
        };
        quotient + i128::from(up)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rounding_decides_from_the_remainder() {
        // 2.0, 2.1, 2.5, 2.9 and 3.5
        for (rounding, expected) in [
            (Rounding::Up, [2, 3, 3, 3, 4]),
            (Rounding::Ceiling, [2, 3, 3, 3, 4]),
            (Rounding::Down, [2, 2, 2, 2, 3]),
            (Rounding::Floor, [2, 2, 2, 2, 3]),
            (Rounding::HalfUp, [2, 2, 3, 3, 4]),
            (Rounding::HalfDown, [2, 2, 2, 3, 3]),
            (Rounding::HalfEven, [2, 2, 2, 3, 4]),
        ] {
            assert_eq!([20, 21, 25, 29, 35].map(|tenths| rounding.divide(tenths, 10)), expected, "{rounding}");
        }
    }
}
