//! Files of firms: ours, and the exchange's lists of clearing members, head offices and branches.

use std::collections::{BTreeMap, BTreeSet};

use twclear_clearing::{Command, Firm};
use twclear_language::{text, tr};
use twclear_market::{FcmId, MemberId};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::cells::{self, FCM, MEMBER};
use super::parties::name_in;
use super::{Importer, Sheet, Skip};

const OWN: usize = 0;
const MEMBERS: usize = 1;
const MEMBER_COLUMN: usize = 1;

#[derive(Default)]
pub(super) struct Firms {
    /// Those of the rows so far.
    read: BTreeMap<FcmId, Firm>,
    without_member: BTreeSet<FcmId>,
}

impl Importer for Firms {
    type Item = Firm;

    const SCHEMAS: &[Schema<'static>] = &[
        Schema::new(
            "firms",
            &[
                FCM,
                MEMBER,
                Column::optional("name", &["名稱", "期貨商名稱"]),
                // With these, a file that also describes each firm's member is not taken for the list of members.
                Column::optional("member_name", &["結算會員名稱"]),
                Column::optional("member_type", &["結算會員類別"]),
            ],
        ),
        Schema::new(
            "clearing members",
            &[
                Column::required("FCMCode", &["結算會員代號"]),
                Column::optional("member", &[]),
                Column::required("FCMName", &["結算會員名稱"]),
                Column::required("type", &["結算會員類別"]),
                Column::optional("date", &["日期"]),
            ],
        ),
        Schema::new(
            "head offices and branches",
            &[
                Column::required("FCMCode", &["期貨商代號"]),
                Column::optional("member", &["結算會員代號", "結算會員"]),
                Column::required("FCMName", &["期貨商名稱"]),
                Column::required("address", &["地址"]),
                Column::optional("TelNo", &["電話"]),
            ],
        ),
    ];

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Firm>) {
        let [code, member, name] = row.cells();
        let fcm = sheet.keep(if sheet.schema == OWN { cells::seven(code) } else { listed(code) });
        let member = match fcm {
            _ if sheet.columns[MEMBER_COLUMN] => sheet.keep(cells::seven(member)),
            Some(fcm) if sheet.schema == MEMBERS => sheet.keep(cells::parse_as(code, fcm.as_str())),
            Some(fcm) => self.member_for(fcm, sheet),
            None => None,
        };
        let name = sheet.keep(name_in(name));
        let (Some(fcm), Some(member), Some(name)) = (fcm, member, name) else { return };
        let firm = Firm { fcm, member, name };
        let first = self.read.entry(fcm).or_insert_with(|| firm.clone());
        // The exchange's lists overlap, and need not spell a name alike.
        let is_relisted = !sheet.columns[MEMBER_COLUMN] && first.member == member;
        sheet.take(row, if is_relisted { first.clone() } else { firm });
    }

    fn notices(&self) -> Vec<String> {
        let codes: Vec<_> = self.without_member.iter().map(FcmId::as_str).collect();
        let advice = text!(
            "import the list of clearing members first, and the rest with a member column",
            "請先匯入結算會員名冊，其餘期貨商請加上 member 欄位匯入"
        );
        let notice = tr!(
            "no clearing member is known for {}; {advice}",
            "{} 的結算會員不明；{advice}",
            codes.join(", ")
        );
        Vec::from_iter((!codes.is_empty()).then_some(notice))
    }

    fn command(&self, firms: Vec<Firm>) -> Command {
        Command::ListFirms(firms)
    }
}

impl Firms {
    /// The member that the firm has, or else that of its head office. The lists do not say who
    /// clears for a firm that is no member, so its row is passed over.
    fn member_for(&mut self, fcm: FcmId, sheet: &mut Sheet<'_, Firm>) -> Option<MemberId> {
        let known = || self.read.values().chain(sheet.books.firms());
        let own = known().find(|firm| firm.fcm == fcm);
        let member =
            own.or_else(|| known().find(|firm| firm.fcm.oversees(fcm))).map(|it| it.member);
        if member.is_none() {
            self.without_member.insert(fcm);
            sheet.skip(Skip::NoMember);
        }
        member
    }
}

/// The exchange also writes a head office by its first four characters.
fn listed(cell: Cell<'_>) -> Result<FcmId, Problem> {
    let code = cell.code()?;
    if code.len() == 4 && code.starts_with(|first: char| first.is_ascii_alphabetic()) {
        return cells::parse_as(cell, &format!("{code}000"));
    }
    cells::seven(cell)
}
