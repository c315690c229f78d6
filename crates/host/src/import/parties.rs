//! Files of accounts.

use twclear_clearing::{Command, Holder, NewAccount};
use twclear_language::{text, tr};
use twclear_market::AccountId;
use twclear_record::cp950;
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::cells::{self, ACCOUNT, FCM, ID_NUMBER};
use super::{Importer, Sheet};

/// The room that C09 and C12 have for an account's name (戶名).
const NAME_BYTES_MAX: usize = 120;

pub(super) struct Accounts {
    pub(super) check_digits: bool,
}

impl Importer for Accounts {
    type Item = NewAccount;

    const SCHEMAS: &[Schema<'static>] = &[Schema::new(
        "accounts",
        &[
            FCM,
            ACCOUNT,
            Column::required("identity", &["身份碼", "身分碼", "戶別", "戶別(身份碼)"]),
            ID_NUMBER,
            Column::optional("name", &["戶名", "姓名", "名稱"]),
            Column::optional("opened", &["開戶日期"]),
        ],
    )];

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, NewAccount>) {
        let [fcm, number, identity, id_number, name, opened] = row.cells();
        let parsed = (
            sheet.keep(cells::seven(fcm)),
            sheet.keep(cells::seven(number)),
            sheet.keep(
                identity.code_keeping_case().and_then(|code| cells::parse_as(identity, &code)),
            ),
            sheet.keep(cells::id_number(id_number)),
            sheet.keep(name_in(name)),
            sheet.keep(opened.optional(cells::day)),
        );
        if let (
            Some(fcm),
            Some(number),
            Some(identity),
            Some(id_number),
            Some(name),
            Some(opened),
        ) = parsed
        {
            let holder = Holder { identity, id_number, name };
            sheet.take(row, NewAccount { id: AccountId { fcm, number }, holder, opened });
        }
    }

    fn command(&self, accounts: Vec<NewAccount>) -> Command {
        Command::ListAccounts { accounts, check_digits: self.check_digits }
    }
}

/// A name that a message can carry whole.
pub(super) fn name_in(cell: Cell<'_>) -> Result<String, Problem> {
    let name = cell.optional(Cell::text)?.unwrap_or_default();
    if name.contains(char::is_control) {
        return Err(cell.problem(text!(
            "a name cannot hold a line break or other control character",
            "名稱不得含有換行或其他控制字元"
        )));
    }
    match cp950::encode(name).map_err(|cause| cell.problem(cause))?.len() {
        ..=NAME_BYTES_MAX => Ok(name.to_owned()),
        bytes => Err(cell.problem(tr!(
            "it is {bytes} bytes in code page 950, and a name has room for {NAME_BYTES_MAX}",
            "以 Big5 計為 {bytes} 個位元組，但名稱最多 {NAME_BYTES_MAX} 個"
        ))),
    }
}
