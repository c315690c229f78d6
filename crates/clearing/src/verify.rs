//! What must be true of the books at every moment.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use twclear_language::{text, tr};
use twclear_market::{AccountId, Currency, Money, Overflow, Series, Side};

use crate::delivery::DeliveryBreach;
use crate::{Books, Combination, GainAndLoss, Notice, Position};

/// An invariant that does not hold. The message of each variant is its description.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Breach {
    #[error("{}", tr!("account {_0} belongs to no firm", "帳號 {_0} 不屬於任何期貨商"))]
    Orphan(AccountId),
    #[error("{}", tr!(
        "account {_0} has closed, moved out or expired more lots of {_1} than it had",
        "帳號 {_0} 的 {_1} 沖銷、移出或到期口數超過其持有口數"
    ))]
    NegativeBalance(AccountId, Series),
    #[error("{}", tr!(
        "account {_0} is both long and short of the future {_1}",
        "帳號 {_0} 同時持有期貨 {_1} 的買方與賣方部位"
    ))]
    NotNetted(AccountId, Series),
    #[error("{}", tr!(
        "account {_0} still has open lots of {_1}, which has expired",
        "帳號 {_0} 仍有已到期的 {_1} 未沖銷部位"
    ))]
    OutlivedExpiry(AccountId, Series),
    #[error("{}", tr!(
        "the combined lots of account {_0} in {_1} exceed its balance, or are not its \
         combinations'",
        "帳號 {_0} 的 {_1} 組合口數超過其餘額，或與其組合部位不符"
    ))]
    CombinedDiffer(AccountId, Series),
    #[error("{}", tr!(
        "the lots that account {_0} traded in {_1} are not the sum of today's trades",
        "帳號 {_0} 的 {_1} 成交口數不等於本日成交的合計"
    ))]
    TradesDiffer(AccountId, Series),
    #[error("{}", tr!(
        "{series} does not balance: {long} lots {what} long and {short} short",
        "{series} 不平衡：{what}買方 {long} 口，賣方 {short} 口"
    ))]
    Unbalanced { series: Series, what: &'static str, long: u32, short: u32 },
    #[error("{}", tr!(
        "the lots of {_0} moved in are not those moved out",
        "{_0} 的移入口數與移出口數不符"
    ))]
    MovesDiffer(Series),
    #[error("{}", tr!(
        "premium in {currency} does not balance: {received} received and {paid} paid",
        "{currency} 權利金不平衡：收入 {received}，支出 {paid}"
    ))]
    Premium { currency: Currency, received: Money, paid: Money },
    #[error("{}", tr!(
        "gains in {currency} do not balance: {gain} gained and {loss} lost",
        "{currency} 損益不平衡：利得 {gain}，損失 {loss}"
    ))]
    Gains { currency: Currency, gain: Money, loss: Money },
    #[error("{}", tr!(
        "the ledgers' cash in {_0} is not the sum of today's movements",
        "帳上的 {_0} 現金不等於本日出入金的合計"
    ))]
    CashDiffers(Currency),
    #[error(transparent)]
    Overflow(#[from] Overflow),
    #[error(transparent)]
    Delivery(DeliveryBreach),
    #[error("{}", Notice::Unexplained(*_0, *_1))]
    Unexplained(Currency, Money),
}

impl Books {
    /// Every invariant that does not hold; none for sound books.
    pub fn verify(&self) -> Vec<Breach> {
        let mut breaches = Vec::new();
        self.verify_accounts(&mut breaches);
        let sums = self.verify_series(&mut breaches).and(self.verify_money(&mut breaches));
        let sums = sums.and(
            self.verify_delivery()
                .map(|own| breaches.extend(own.into_iter().map(Breach::Delivery))),
        );
        breaches.extend(sums.err().map(Breach::from));
        breaches
    }

    fn verify_accounts(&self, breaches: &mut Vec<Breach>) {
        let orphans = self.accounts.keys().filter(|id| self.member_of(id.fcm).is_none());
        breaches.extend(orphans.copied().map(Breach::Orphan));

        let mut traded = FxHashMap::<_, [u64; 2]>::default();
        for trade in self.trades.iter().map(|booked| &booked.trade) {
            let sides = traded.entry((trade.account, trade.series)).or_default();
            sides[usize::from(trade.side == Side::Sell)] += u64::from(trade.lots.count());
        }
        let mut tied = BTreeMap::<_, u64>::new();
        for (holding, lots) in self.combinations.iter().flat_map(Combination::ties) {
            *tied.entry(holding).or_default() += u64::from(lots.count());
        }
        for (id, series, position) in self.all_positions() {
            let Position { long, short, closed, .. } = position;
            let open = [Side::Buy, Side::Sell].map(|side| !position.balance(side).is_zero());
            let spent = |lots: &crate::SideLots| i64::from(*closed) + i64::from(lots.expired);
            let booked = [long, short].map(|lots| lots.acquired().unsigned_abs());
            let combined_fit = [Side::Buy, Side::Sell].map(|side| {
                let combined = position.side(side).combined;
                let in_combinations = tied.remove(&(id, series, side)).unwrap_or_default();
                combined <= position.balance(side) && u64::from(combined.count()) == in_combinations
            });
            let checks = [
                (combined_fit != [true; 2]).then_some(Breach::CombinedDiffer(id, series)),
                (long.total() < spent(long) || short.total() < spent(short))
                    .then_some(Breach::NegativeBalance(id, series)),
                (series.strike.is_none() && open == [true; 2])
                    .then_some(Breach::NotNetted(id, series)),
                (open != [false; 2] && self.expired.contains(&series.contract))
                    .then_some(Breach::OutlivedExpiry(id, series)),
                (traded.remove(&(id, series)).unwrap_or_default() != booked)
                    .then_some(Breach::TradesDiffer(id, series)),
            ];
            breaches.extend(checks.into_iter().flatten());
        }
        breaches.extend(tied.into_keys().map(|(id, series, _)| Breach::CombinedDiffer(id, series)));
        let mut lost: Vec<_> = traded.into_keys().collect();
        lost.sort_unstable();
        breaches.extend(lost.into_iter().map(|(id, series)| Breach::TradesDiffer(id, series)));
    }

    /// The clearing house's own account holds what offsets took, so every series balances alone.
    fn verify_series(&self, breaches: &mut Vec<Breach>) -> Result<(), Overflow> {
        let positions = self.all_positions().map(|(_, series, position)| (series, position));
        for (series, market) in crate::views::sum_by_series(positions)? {
            let Position { long, short, .. } = market;
            let columns = [
                (text!("carried in", "前日留倉").as_str(), long.previous, short.previous),
                (text!("traded", "成交").as_str(), long.traded, short.traded),
                (text!("from Eurex", "Eurex 轉入").as_str(), long.eurex, short.eurex),
                (text!("expired", "到期").as_str(), long.expired, short.expired),
                (
                    text!("open", "未沖銷").as_str(),
                    market.balance(Side::Buy),
                    market.balance(Side::Sell),
                ),
            ];
            let uneven = columns.into_iter().find(|(_, long, short)| long != short);
            breaches.extend(uneven.map(|(what, long, short)| Breach::Unbalanced {
                series,
                what,
                long: long.count(),
                short: short.count(),
            }));
            if [long, short].iter().any(|lots| lots.moved_in != lots.moved_out) {
                breaches.push(Breach::MovesDiffer(series));
            }
        }
        Ok(())
    }

    fn verify_money(&self, breaches: &mut Vec<Breach>) -> Result<(), Overflow> {
        #[derive(Default)]
        struct Sums {
            received: Money,
            paid: Money,
            gains: GainAndLoss,
            cash_unexplained: Money,
        }
        let unexplained = self.unexplained()?.into_iter();
        breaches
            .extend(unexplained.map(|(currency, amount)| Breach::Unexplained(currency, amount)));
        let mut market = BTreeMap::<Currency, Sums>::new();
        for (purse, ledger) in &self.ledgers {
            let sums = market.entry(purse.currency).or_default();
            sums.received.add(ledger.premium_received)?;
            sums.paid.add(ledger.premium_paid)?;
            sums.gains = sums.gains.plus(ledger.gains.total()?)?;
            let (paid_in, taken_out) = ledger.moved()?;
            sums.cash_unexplained.add(paid_in.minus(taken_out)?)?;
        }
        for movement in self.cash.payments.iter().map(|payment| payment.movement) {
            let sums = market.entry(movement.purse.currency).or_default();
            sums.cash_unexplained = sums.cash_unexplained.minus(movement.amount)?;
        }
        for conversion in &self.cash.conversions {
            for (purse, entering, leaving) in conversion.entries()? {
                let sums = market.entry(purse.currency).or_default();
                sums.cash_unexplained.add(leaving.minus(entering)?)?;
            }
        }
        for (currency, Sums { received, paid, gains, cash_unexplained }) in market {
            let GainAndLoss { gain, loss } = gains;
            let checks = [
                (received != paid).then_some(Breach::Premium { currency, received, paid }),
                (gain != loss).then_some(Breach::Gains { currency, gain, loss }),
                (cash_unexplained != Money::ZERO).then_some(Breach::CashDiffers(currency)),
            ];
            breaches.extend(checks.into_iter().flatten());
        }
        Ok(())
    }
}
