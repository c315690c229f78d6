//! Files of securities that come, go, or fail to.

use twclear_clearing::Command;
use twclear_clearing::delivery::{
    AccountKind, Arrival, BondTransfer, Collection, DeliveryCommand, Holding, Owner, Purpose,
    Refusal, Remedy, Removal, SecurityKind, Serial,
};
use twclear_language::text;
use twclear_market::{AccountId, TransferId};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::{BANK, BANK_ACCOUNT, BOND, SECURITY, bank, custody, importer, quantity, security};
use crate::import::cells::{self, ACCOUNT, DATE, FCM, ID_NUMBER, one_of};
use crate::import::{Importer, Sheet};

const TIME: Column<'_> = Column::optional("time", &["匯撥時間", "時間"]);
const TRANSFER_ID: Column<'_> = Column::required("transfer_id", &["匯撥交易序號"]);
const CUSTODY: Column<'_> = Column::required("custody", &["專戶類別"]);
const QUANTITY: Column<'_> =
    Column::required("quantity", &["股數", "股數(面額)", "匯入股數", "匯入股數(面額)"]);
const SERIAL: Column<'_> = Column::required("serial", &["序號"]);
const ANY_ACCOUNT: Column<'_> = Column::optional("account", &["交易人帳號", "帳號"]);
const CUSTODY_BANK: Column<'_> = Column::optional("custody_bank", &["期交所抵繳專戶銀行代號"]);

/// One that is a number has its full width, however many of its zeros a spreadsheet has kept.
pub(in crate::import) fn transfer_id(cell: Cell<'_>) -> Result<TransferId, Problem> {
    cells::parse_as(cell, &cells::zero_filled(cell.code()?, 13))
}

pub(in crate::import) fn serial(cell: Cell<'_>) -> Result<Serial, Problem> {
    u64::try_from(cell.integer()?)
        .map(Serial)
        .map_err(|_| cell.problem(text!("it must be above zero", "必須大於零")))
}

impl<T> Sheet<'_, T> {
    pub(in crate::import) fn account(
        &mut self,
        fcm: Cell<'_>,
        number: Cell<'_>,
    ) -> Option<AccountId> {
        let (fcm, number) = (self.keep(cells::seven(fcm)), self.keep(cells::seven(number)));
        Some(AccountId { fcm: fcm?, number: number? })
    }

    /// One whose account and bank may be blank.
    fn holding(&mut self, [class, fcm, number, id, at]: [Cell<'_>; 5]) -> Option<Holding> {
        let (custody, fcm) = (self.keep(custody(class)), self.keep(cells::seven(fcm)));
        let (number, security) =
            (self.keep(number.optional(cells::seven)), self.keep(security(id)));
        let bank = self.keep(at.optional(bank));
        Some(Holding {
            owner: Owner { fcm: fcm?, number: number? },
            custody: custody?,
            security: security?,
            bank: bank?,
        })
    }
}

importer!(
    Deposits(Arrival) => Deposit, "security deposits", dated: true,
    [
        DATE,
        TIME,
        TRANSFER_ID,
        CUSTODY,
        FCM,
        ACCOUNT,
        ID_NUMBER,
        SECURITY,
        QUANTITY,
        Column::required("broker", &["證券商代號", "匯出證券商代號"]),
        Column::required("depository_account", &["交易人集保帳號", "集保帳號", "匯出集保帳號"]),
        Column::optional("from", &["匯出帳戶類別"]),
        Column::optional("original_broker", &["原匯出證券商代號"]),
        Column::optional("original_account", &["原匯出集保帳號"]),
    ],
    arrival
);

fn arrival(row: Row<'_>, sheet: &mut Sheet<'_, Arrival>) -> Option<Arrival> {
    let [_, time, id, class, fcm, number, holder, stock, count, broker, at, kind, first, first_at] =
        row.cells();
    let kinds: [(&[_], _); 2] = [
        (&["own", "1", "個人帳戶"], AccountKind::Own),
        (&["firm", "2", "期貨商抵繳帳戶"], AccountKind::Firm),
    ];
    let (time, id) = (sheet.keep(cells::time(time)), sheet.keep(transfer_id(id)));
    let (custody, account) = (sheet.keep(custody(class)), sheet.account(fcm, number));
    let (id_number, security) = (sheet.keep(cells::id_number(holder)), sheet.keep(security(stock)));
    let (quantity, from) = (sheet.keep(quantity(count)), sheet.depository(broker, at));
    let from_kind = sheet.keep(kind.optional(|cell| one_of(cell, &kinds)));
    let has_original = !first.is_blank() || !first_at.is_blank();
    let original = if has_original { Some(sheet.depository(first, first_at)?) } else { None };
    Some(Arrival {
        id: id?,
        time: time?,
        holding: Holding::of(account?, custody?, security?),
        id_number: Some(id_number?),
        quantity: quantity?,
        from: from?,
        from_kind: from_kind?.unwrap_or(AccountKind::Own),
        original,
    })
}

importer!(
    Remedies((Serial, Remedy)) => RemedyDeposits, "deposit remedies", dated: true,
    [DATE, SERIAL, Column::required("remedy", &["調整註記"]), ANY_ACCOUNT],
    remedy
);

fn remedy(row: Row<'_>, sheet: &mut Sheet<'_, (Serial, Remedy)>) -> Option<(Serial, Remedy)> {
    let [_, number, remedy, account] = row.cells();
    let words: [(&[_], _); 2] =
        [(&["credit", "1", "入帳"], true), (&["return", "2", "返還"], false)];
    let (serial, credits) = (sheet.keep(serial(number)), sheet.keep(one_of(remedy, &words)));
    let remedy = match (sheet.keep(account.optional(cells::seven))?, credits?) {
        (number, true) => Remedy::Credit(number),
        (None, false) => Remedy::Return,
        (Some(_), false) => sheet.keep(Err(account.problem(text!(
            "a return goes where the deposit came from",
            "退回只能退至原存入的帳戶"
        ))))?,
    };
    Some((serial?, remedy))
}

importer!(
    Collections(Collection) => Collect, "collections", dated: true,
    [DATE, FCM, ACCOUNT, SECURITY, QUANTITY, Column::optional("reason", &["異常原因"])],
    collection
);

fn collection(row: Row<'_>, sheet: &mut Sheet<'_, Collection>) -> Option<Collection> {
    let [_, fcm, number, stock, count, reason] = row.cells();
    let digits: [(&[_], _); 7] =
        [(&["1"], 1), (&["2"], 2), (&["3"], 3), (&["4"], 4), (&["5"], 5), (&["6"], 6), (&["9"], 9)];
    let (account, security) = (sheet.account(fcm, number), sheet.keep(security(stock)));
    let (quantity, reason) =
        (sheet.keep(quantity(count)), sheet.keep(reason.optional(|cell| one_of(cell, &digits))));
    Some(Collection {
        account: account?,
        security: security?,
        quantity: quantity?,
        reason: reason?,
    })
}

importer!(
    Failures((Serial, Refusal)) => FailTransfers, "failed transfers", dated: true,
    [DATE, SERIAL, Column::required("reason", &["異常原因"])],
    failure
);

fn failure(row: Row<'_>, sheet: &mut Sheet<'_, (Serial, Refusal)>) -> Option<(Serial, Refusal)> {
    let reasons: [(&[_], _); 2] = [(&["1"], Refusal::IdsDiffer), (&["2"], Refusal::NoAccount)];
    sheet.keep(serial(row.cell(1))).zip(sheet.keep(one_of(row.cell(2), &reasons)))
}

importer!(
    Removals(Removal) => Remove, "removals", dated: true,
    [
        DATE,
        Column::required("reference", &["參考編號", "編號"]),
        Column::required("kind", &["匯出類別"]),
        CUSTODY,
        FCM,
        ANY_ACCOUNT,
        SECURITY,
        CUSTODY_BANK,
        QUANTITY,
        Column::required("to", &["匯入證券商代號", "匯入銀行代號"]),
        Column::required("to_account", &["匯入集保帳號", "匯入銀行帳號"]),
    ],
    removal
);

fn removal(row: Row<'_>, sheet: &mut Sheet<'_, Removal>) -> Option<Removal> {
    let [_, id, kind, class, fcm, number, stock, at, count, keeper, kept] = row.cells();
    let kinds: [(&[_], _); 2] = [
        (&["disposal", "處分"], Purpose::Disposal),
        (&["corporate-action", "契約調整返還"], Purpose::CorporateAction),
    ];
    let reference =
        sheet.keep(id.code().and_then(|it| cells::parse_as(id, &cells::same_however_saved(it))));
    let (purpose, quantity) = (sheet.keep(one_of(kind, &kinds)), sheet.keep(quantity(count)));
    let holding = sheet.holding([class, fcm, number, stock, at])?;
    let to = match sheet.books.security(holding.security).map(|it| it.kind) {
        Some(SecurityKind::GovernmentBond) => sheet.bank_account(keeper, kept),
        _ => sheet.depository(keeper, kept),
    };
    Some(Removal {
        reference: reference?,
        purpose: purpose?,
        holding,
        quantity: quantity?,
        to: to?,
    })
}

importer!(
    BondTransfers(BondTransfer) => TransferBonds, "bond transfers", dated: true,
    [
        DATE,
        TIME,
        TRANSFER_ID,
        CUSTODY,
        FCM,
        ANY_ACCOUNT,
        BOND,
        CUSTODY_BANK,
        Column::required("face_value", &["匯入面額", "面額"]),
        BANK,
        BANK_ACCOUNT,
    ],
    bond_transfer
);

fn bond_transfer(row: Row<'_>, sheet: &mut Sheet<'_, BondTransfer>) -> Option<BondTransfer> {
    let [_, time, id, class, fcm, number, bond, at, face_value, keeper, kept] = row.cells();
    let (time, id) = (sheet.keep(cells::time(time)), sheet.keep(transfer_id(id)));
    let (holding, face_value) =
        (sheet.holding([class, fcm, number, bond, at]), sheet.keep(quantity(face_value)));
    let from = sheet.bank_account(keeper, kept);
    Some(BondTransfer {
        id: id?,
        time: time?,
        holding: holding?,
        face_value: face_value?,
        from: from?,
    })
}
