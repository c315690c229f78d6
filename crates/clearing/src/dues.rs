//! Tax and fees: what a day costs, which is reported on the next and is no part of equity.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use twclear_market::{
    Contract, Currency, Day, FcmId, MemberId, Money, Overflow, ProductCode, Side,
};

use crate::{Books, Fee, Fees, Purse};

/// What a tax is on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TaxKind {
    /// The futures transaction tax on trades (期交稅).
    Trade,
    /// The same on futures that expire, and options that are exercised or assigned (到期期交稅).
    Expiry,
    /// The securities transaction tax on stock that is delivered (證交稅).
    Securities,
}

/// The lots of one side, their value and the tax on them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Taxed {
    /// How many.
    pub lots: i64,
    /// What the tax is a fraction of.
    pub value: Money,
    /// The tax.
    pub tax: Money,
}

/// One firm's tax of one kind on one contract.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tax {
    /// Whose it is.
    pub fcm: FcmId,
    /// What it is on.
    pub kind: TaxKind,
    /// The product and month.
    pub contract: Contract,
    /// The currency of the amounts.
    pub currency: Currency,
    /// On what was bought, or held long.
    pub bought: Taxed,
    /// On what was sold, or held short.
    pub sold: Taxed,
}

impl Tax {
    pub(crate) fn side_mut(&mut self, side: Side) -> &mut Taxed {
        if side == Side::Buy { &mut self.bought } else { &mut self.sold }
    }
}

/// A fee that is not one of those due on each lot.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LevyKind {
    /// For adjusting positions in that product (調整手續費).
    Adjustment(ProductCode),
    /// For transferring positions in that product (移轉手續費).
    Transfer(ProductCode),
    /// For converting currencies (期交所代結匯手續費).
    Conversion,
    /// The bank's, for moving delivered bonds (實物交割轉帳費用).
    BondTransfer,
}

impl LevyKind {
    /// Whether the messages add up the two in one column.
    pub(crate) fn shares_a_column_with(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }
}

/// The day's total of one such fee.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Levy {
    /// Who pays, and in which currency.
    pub purse: Purse,
    /// What for.
    pub kind: LevyKind,
    /// How much.
    pub amount: Money,
}

/// Every kind of fee, as the messages list them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bill {
    /// Those due on each lot.
    pub on_lots: Fees,
    /// 調整手續費.
    pub adjustment: Money,
    /// 移轉手續費.
    pub transfer: Money,
    /// 期交所代結匯手續費.
    pub conversion: Money,
    /// 實物交割轉帳費用.
    pub bond_transfer: Money,
}

impl Bill {
    fn add(&mut self, kind: LevyKind, amount: Money) -> Result<(), Overflow> {
        match kind {
            LevyKind::Adjustment(_) => self.adjustment.add(amount),
            LevyKind::Transfer(_) => self.transfer.add(amount),
            LevyKind::Conversion => self.conversion.add(amount),
            LevyKind::BondTransfer => self.bond_transfer.add(amount),
        }
    }
}

/// One day's tax and fees.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Dues {
    pub(crate) fees: Vec<Fee>,
    pub(crate) levies: BTreeMap<(Purse, LevyKind), Money>,
    pub(crate) taxes: Vec<Tax>,
}

impl Books {
    /// The business day before this one, unless this is the host's first.
    pub fn previous_day(&self) -> Option<Day> {
        self.earlier_days.last().copied()
    }

    /// The previous business day's fees on lots, by member and product.
    pub fn previous_fees(&self) -> &[Fee] {
        &self.previous_dues.fees
    }

    /// The previous business day's fees on the lots of one ledger.
    pub fn previous_fees_of(&self, purse: Purse) -> Result<Fees, Overflow> {
        let mut own = self.previous_fees().iter().filter(|fee| fee.purse == purse);
        own.try_fold(Fees::default(), |sum, fee| sum.plus(fee.fees))
    }

    /// All the previous business day's fees of one ledger.
    pub fn previous_bill(&self, purse: Purse) -> Result<Bill, Overflow> {
        let mut bill = Bill { on_lots: self.previous_fees_of(purse)?, ..Bill::default() };
        let mut own = self.previous_dues.levies.iter().filter(|((of, _), _)| *of == purse);
        own.try_for_each(|((_, kind), amount)| bill.add(*kind, *amount)).map(|()| bill)
    }

    /// A member's fees of the previous business day by the currency that they count in.
    #[doc(hidden)]
    pub fn previous_counted_bills(
        &self,
        member: MemberId,
    ) -> Result<BTreeMap<Currency, Bill>, Overflow> {
        let mut bills = BTreeMap::<_, Bill>::new();
        let own = self.previous_fees().iter().filter(|fee| fee.purse.member == member);
        for &Fee { purse: Purse { currency, .. }, fees, .. } in own {
            let sum = &mut bills.entry(currency.counted_in()).or_default().on_lots;
            sum.clearing.add(self.as_counted(currency, fees.clearing)?)?;
            sum.delivery.add(self.as_counted(currency, fees.delivery)?)?;
        }
        let own = self.previous_dues.levies.iter().filter(|((of, _), _)| of.member == member);
        for (&(Purse { currency, .. }, kind), amount) in own {
            // An older journal may have a levy in a currency without a rate, which cannot count.
            if let Ok(counted) = self.as_counted(currency, *amount) {
                bills.entry(currency.counted_in()).or_default().add(kind, counted)?;
            }
        }
        Ok(bills)
    }

    /// A member's fees of the previous business day by product, each in the currency that it is due in.
    pub fn previous_bills_by_product(
        &self,
        member: MemberId,
    ) -> Result<BTreeMap<ProductCode, Bill>, Overflow> {
        let mut bills = BTreeMap::<_, Bill>::new();
        for fee in self.previous_fees().iter().filter(|fee| fee.purse.member == member) {
            bills.entry(fee.product).or_default().on_lots = fee.fees;
        }
        for (&(purse, kind), amount) in &self.previous_dues.levies {
            if let LevyKind::Adjustment(product) | LevyKind::Transfer(product) = kind
                && purse.member == member
            {
                bills.entry(product).or_default().add(kind, *amount)?;
            }
        }
        Ok(bills)
    }

    /// A firm's tax of the previous business day, by kind and contract.
    pub fn previous_taxes(&self, fcm: FcmId) -> impl Iterator<Item = &Tax> {
        self.previous_dues.taxes.iter().filter(move |tax| tax.fcm == fcm)
    }
}
