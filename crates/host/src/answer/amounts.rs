//! The books' money as the fields that show it.

use twclear_clearing::{Bill, DeliveryMoney, Gains};
use twclear_market::{Currency, Money, Rate};
use twclear_messages::{codes, pieces};
use twclear_record::Decimal;

use super::fields::wire;
use super::room::{self, AMOUNT_DIGITS};

pub(crate) fn amount(money: Money) -> Decimal {
    Decimal::new(money.scaled(), 2)
}

/// For a field without decimals.
pub(super) fn dollars(money: Money) -> Decimal {
    Decimal::new(money.whole_dollars(), 0)
}

pub(crate) fn rate(rate: Rate) -> Decimal {
    Decimal::new(rate.scaled(), 8)
}

pub(crate) fn wire_currency(currency: Currency) -> codes::Currency {
    wire(currency.digit())
}

pub(super) fn gains([received, paid]: [Money; 2], gains: Gains) -> pieces::Gains {
    pieces::Gains {
        premium_receivable: amount(received),
        premium_payable: amount(paid),
        trade_gain: amount(gains.trade.gain),
        trade_loss: amount(gains.trade.loss),
        position_gain: amount(gains.position.gain),
        position_loss: amount(gains.position.loss),
        expiry_gain: amount(gains.expiry.gain),
        expiry_loss: amount(gains.expiry.loss),
        option_expiry_gain: amount(gains.option_expiry.gain),
        option_expiry_loss: amount(gains.option_expiry.loss),
    }
}

pub(super) fn bill(bill: &Bill, show: fn(Money) -> Decimal) -> pieces::Fees {
    let show = |fee| room::or_blank(show(fee), AMOUNT_DIGITS);
    pieces::Fees {
        clearing_fee: show(bill.on_lots.clearing),
        delivery_fee: show(bill.on_lots.delivery),
        adjustment_fee: show(bill.adjustment),
        transfer_fee: show(bill.transfer),
    }
}

pub(super) fn bond_payments(delivery: &DeliveryMoney) -> pieces::BondPayments {
    pieces::BondPayments {
        bond_delivery_receivable: amount(delivery.bonds.receivable),
        bond_delivery_payable: amount(delivery.bonds.payable),
        bond_shortfall_receivable: amount(delivery.bond_shortfall.receivable),
        bond_shortfall_payable: amount(delivery.bond_shortfall.payable),
    }
}
