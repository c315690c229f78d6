//! The parameters as they would be after a move of prices.

use twclear_language::{Text, text, tr};
use twclear_market::{Day, Money, Overflow, Price, Rate};

use super::black::{Market, Model};
use super::decimal::{Decimal, share};
use super::parameters::Parameters;
use super::sheet::{Contract, Expiry, Group, Refusal, Style};

/// The scenarios in which the price rises and falls by the whole scan range.
const FULL_MOVES: [usize; 2] = [10, 12];

impl Parameters {
    /// The parameters after every future and underlying has moved at once by this fraction of its
    /// price, with volatilities, scan ranges and charges as they are.
    ///
    /// An option's price, delta and array each change by as much as Black-76 says that they do, at
    /// the volatility implied by its price. So no move gives the same figures, whatever model made
    /// them. Contracts that cannot be priced are refused, so ids must be looked up again.
    pub fn shocked(&self, fraction: Rate) -> Result<Self, Overflow> {
        let factor = Decimal(Decimal::ONE.0.checked_add(fraction.scaled()).ok_or(Overflow)?.max(0));
        let mut sheet = self.sheet.clone();
        for (before, group) in self.sheet.groups.iter().zip(&mut sheet.groups) {
            for family in &mut group.families {
                for expiry in &mut family.expiries {
                    let Some(lack) = shock(sheet.date, before, family.style, expiry, factor)?
                    else {
                        continue;
                    };
                    expiry.contracts.clear();
                    sheet.refusals.push(Refusal {
                        code: family.code.clone(),
                        kind: family.style.kind(),
                        period: Some(expiry.period),
                        strike: None,
                        cause: tr!(
                            "a price move needs its {lack}, which the parameters lack",
                            "試算價格變動需要{lack}，但參數中沒有"
                        ),
                    });
                }
                family.expiries.retain(|expiry| !expiry.contracts.is_empty());
            }
        }
        Self::new(sheet).map_err(|_| Overflow)
    }
}

/// Moves the expiry, or names what it lacks for that.
fn shock(
    today: Day,
    group: &Group,
    style: Style,
    expiry: &mut Expiry,
    factor: Decimal,
) -> Result<Option<Text>, Overflow> {
    if style == Style::Future {
        for future in &mut expiry.contracts {
            if !is_priced(future) {
                return Ok(Some(text!("price and multiplier", "價格與契約乘數")));
            }
            future.price = moved(future.price, factor)?;
        }
        return Ok(None);
    }
    let (period, pricing) = (expiry.delta_period(), expiry.pricing);
    let Some(forward) = group.forward(period, pricing.underlying) else {
        return Ok(Some(text!("underlying's price", "標的價格")));
    };
    let days_left = pricing.days_left.unwrap_or_else(|| expiry.period.days_from(today));
    let futures = group.futures().filter(|(_, future)| is_priced(future));
    let future = futures.min_by_key(|(own, _)| (*own != period, *own)).map(|(_, future)| future);
    for option in &mut expiry.contracts {
        let range = future.map(|future| range_for(future, option.multiplier)).transpose()?;
        let Some((strike, range)) = option.strike.zip(range.or(pricing.range)) else {
            return Ok(Some(text!("scan range", "價格偵測全距")));
        };
        let market = Market { forward, range, days_left };
        let model = Model::implied(strike, option.price, option.multiplier, market);
        let from = model.contract(option, forward)?;
        let to = model.contract(option, moved(forward, factor)?)?;
        let shift = |own: Decimal, from: Decimal, to: Decimal| {
            let change = to.0.checked_sub(from.0);
            change.and_then(|change| own.0.checked_add(change)).map(Decimal).ok_or(Overflow)
        };
        option.price =
            shift(option.price, from.price, to.price)?.max(option.price.min(Decimal::ZERO));
        option.delta = shift(option.delta, from.delta, to.delta)?;
        for (loss, (from, to)) in
            option.losses.iter_mut().zip(from.losses.into_iter().zip(to.losses))
        {
            loss.add(to.minus(from)?)?;
        }
    }
    expiry.pricing.underlying = pricing.underlying.map(|it| moved(it, factor)).transpose()?;
    Ok(None)
}

fn is_priced(future: &Contract) -> bool {
    future.price > Decimal::ZERO && future.multiplier > Decimal::ZERO
}

/// The change is kept to the decimals of a [`Price`].
fn moved(price: Decimal, factor: Decimal) -> Result<Decimal, Overflow> {
    let to_price = Decimal::ONE.0 * (Decimal::ONE.0 / Price::ONE.scaled());
    let change = Price::from_scaled(share(price.0, factor.0 - Decimal::ONE.0, to_price)?);
    price.0.checked_add(Decimal::from_price(change)?.0).map(Decimal).ok_or(Overflow)
}

/// The future's scan range, for a lot with this multiplier.
fn range_for(future: &Contract, multiplier: Decimal) -> Result<Money, Overflow> {
    let [up, down] = FULL_MOVES.map(|scenario| future.losses[scenario]);
    share(down.above(up)?.scaled() / 2, multiplier.0, future.multiplier.0).map(Money::from_scaled)
}
