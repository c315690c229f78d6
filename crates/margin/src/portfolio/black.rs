//! Black-76 without discounting: the only floats in the crate.
//!
//! IEEE 754 fixes the result of the four operations, and `libm` that of every other function, so
//! all machines get the same bits. The standard library's would come from the system.
#![expect(clippy::float_arithmetic, reason = "option pricing")]

use twclear_market::{Money, Overflow, Price, Right, Strike};

use super::decimal::Decimal;
use super::scan::SCENARIOS;
use super::sheet::{Contract, Losses};

/// How far a scenario moves the yearly volatility: 5.4 points.
const VOLATILITY_RANGE: f64 = 0.054;
/// The greatest deviation to expiry. An option is then worth all but a millionth of its bound.
const MOST_DEVIATION: f64 = 10.0;
/// Halving the deviation's interval this often leaves 4e-14 of it.
const HALVINGS: u32 = 48;

/// What an option's array depends on besides its own terms.
#[derive(Clone, Copy)]
pub(super) struct Market {
    pub(super) forward: Decimal,
    /// The scan range of one lot.
    pub(super) range: Money,
    pub(super) days_left: u32,
}

/// An option at the volatility that its price implies.
pub(super) struct Model {
    right: Right,
    strike: f64,
    multiplier: f64,
    range_points: f64,
    /// The volatility times the root of the years left.
    deviation: f64,
    deviation_range: f64,
}

impl Model {
    /// A price at or below the intrinsic value implies no volatility. The last day counts as one
    /// day, since an option may have time value until the close.
    pub(super) fn implied(
        strike: Strike,
        price: Decimal,
        multiplier: Decimal,
        market: Market,
    ) -> Self {
        let years = f64::from(market.days_left.max(1)) / 365.0;
        let mut model = Self {
            right: strike.right,
            strike: float(strike.price.scaled(), Price::ONE.scaled()),
            multiplier: points(multiplier),
            range_points: float(market.range.scaled(), Money::ONE.scaled()) / points(multiplier),
            deviation: 0.0,
            deviation_range: VOLATILITY_RANGE * libm::sqrt(years),
        };
        let (forward, price) = (points(market.forward), points(price));
        // Prices have few decimals, so any less above the intrinsic value is the floats' doing.
        if price > model.value(forward, 0.0) + 1e-9 {
            let mut high = MOST_DEVIATION;
            for _ in 0..HALVINGS {
                let middle = (model.deviation + high) / 2.0;
                if model.value(forward, middle) < price {
                    model.deviation = middle;
                } else {
                    high = middle;
                }
            }
        }
        model
    }

    /// The option as the model has it when the forward is this.
    pub(super) fn contract(&self, own: &Contract, forward: Decimal) -> Result<Contract, Overflow> {
        let forward = points(forward);
        let now = self.value(forward, self.deviation);
        let mut losses = Losses::default();
        for (loss, scenario) in losses.iter_mut().zip(SCENARIOS) {
            let moved = forward + self.range_points * f64::from(scenario.price_thirds) / 3.0;
            let deviation = self.deviation + self.deviation_range * f64::from(scenario.volatility);
            let dollars = (now - self.value(moved, deviation)) * self.multiplier;
            // Dollars times a percentage are cents.
            *loss = Money::from_scaled(whole(dollars * f64::from(scenario.weight_percent))?);
        }
        // Files give deltas and prices to four decimals.
        let four_places =
            |number: f64| Decimal::from_price(Price::from_scaled(whole(number * 1e4)?));
        let (price, delta) = (four_places(now)?, four_places(self.delta(forward))?);
        Ok(Contract { price, delta, losses, ..*own })
    }

    fn sign(&self) -> f64 {
        if self.right == Right::Call { 1.0 } else { -1.0 }
    }

    /// The forward's distance from the strike (d1); `None` where the outcome is certain.
    fn distance(&self, forward: f64, deviation: f64) -> Option<f64> {
        (deviation > 0.0 && forward > 0.0 && self.strike > 0.0)
            .then(|| libm::log(forward / self.strike) / deviation + deviation / 2.0)
    }

    fn value(&self, forward: f64, deviation: f64) -> f64 {
        let (sign, forward) = (self.sign(), forward.max(0.0));
        let signed = match self.distance(forward, deviation) {
            Some(distance) => {
                forward * normal(sign * distance)
                    - self.strike * normal(sign * (distance - deviation))
            }
            None => forward - self.strike,
        };
        (sign * signed).max(0.0)
    }

    fn delta(&self, forward: f64) -> f64 {
        let sign = self.sign();
        sign * match self.distance(forward, self.deviation) {
            Some(distance) => normal(sign * distance),
            None if forward == self.strike => 0.5,
            None => f64::from(u8::from(sign * (forward - self.strike) > 0.0)),
        }
    }
}

/// The standard normal distribution function.
fn normal(deviations: f64) -> f64 {
    libm::erfc(-deviations * std::f64::consts::FRAC_1_SQRT_2) / 2.0
}

fn points(number: Decimal) -> f64 {
    float(number.0, Decimal::ONE.0)
}

fn float(scaled: i64, one: i64) -> f64 {
    scaled as f64 / one as f64
}

#[expect(clippy::cast_possible_truncation, reason = "the range is checked")]
fn whole(number: f64) -> Result<i64, Overflow> {
    if number.abs() < 9e18 { Ok(libm::round(number) as i64) } else { Err(Overflow) }
}
