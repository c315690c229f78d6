//! The checks of a C09's fields, in the order of the fields.

use twclear_market::{BankId, FcmId, HolderKind, IdNumber, Identity, date_number};
use twclear_messages::ReplyCode;
use twclear_messages::accounts::{
    Addresses, Agent, DepositAccount, OtherDetails, RegisterAccountRequest,
};
use twclear_record::cp950;

use super::is_depository_number;
use crate::Books;
use crate::codes::{self, require};

impl Books {
    /// Gives the holder's id.
    pub(super) fn check_form(
        &self,
        fcm: FcmId,
        identity: Identity,
        form: &RegisterAccountRequest,
    ) -> Result<IdNumber, ReplyCode> {
        let kind = identity.kind();
        let is_member = self.member_of(fcm).is_some_and(|member| member.as_fcm().is_kin_of(fcm));
        require(kind != HolderKind::Omnibus || is_member, codes::OMNIBUS_NEEDS_MEMBER)?;
        let born = date_number(form.owner.birth_date.as_str());
        require(born.is_some_and(|born| born <= self.day.number()), codes::BAD_DATE)?;
        let id_number = holders_id(kind, form.owner.id_number.as_str())?;
        let (broker, account) =
            (form.depository.broker.as_str(), form.depository.depository_account.as_str());
        let sound =
            if broker.is_empty() { account.is_empty() } else { is_depository_number(account) };
        require(sound, codes::BAD_DEPOSITORY_ACCOUNT)?;
        check_addresses(&form.addresses)?;

        let (first, second, other, banking) =
            (&form.first_agents, &form.second_agents, &form.other, &form.banking);
        check_agents(
            kind,
            [&first.agent_1, &first.agent_2, &second.agent_3, &second.agent_4, &other.agent_5],
        )?;
        check_contacts(kind, other)?;
        let deposits =
            [&banking.deposit_1, &banking.deposit_2, &banking.deposit_3, &banking.deposit_4];
        deposits
            .into_iter()
            .filter(|it| **it != DepositAccount::default())
            .try_for_each(check_deposit)?;
        self.check_office(fcm, banking.office.as_str())?;
        require(fills(&banking.name, 4), codes::NAME_TOO_SHORT).map(|()| id_number)
    }

    /// One of the firm's own offices, or the four characters of an introducing broker's.
    fn check_office(&self, fcm: FcmId, office: &str) -> Result<(), ReplyCode> {
        require(!office.is_empty(), codes::BLANK_OFFICE)?;
        let own = office
            .parse()
            .is_ok_and(|office: FcmId| office.is_kin_of(fcm) && self.firms.contains_key(&office));
        let brokers = office.len() == 4 && office.bytes().all(|byte| byte.is_ascii_alphanumeric());
        require(own || brokers, codes::BAD_OFFICE)
    }
}

/// Whether the text starts in the field's first byte and takes at least that many.
fn fills(text: &str, bytes: usize) -> bool {
    let visible = text.trim_end();
    !visible.starts_with(char::is_whitespace)
        && cp950::encode(visible).is_ok_and(|it| it.len() >= bytes)
}

fn holders_id(kind: HolderKind, text: &str) -> Result<IdNumber, ReplyCode> {
    let (holds, code): (fn(IdNumber) -> bool, _) = match kind {
        HolderKind::Person => (IdNumber::is_personal, codes::BAD_PERSONAL_ID),
        HolderKind::Company | HolderKind::Firm => (IdNumber::is_business, codes::BAD_BUSINESS_ID),
        HolderKind::Discretionary => (IdNumber::checks_out, codes::BAD_PERSONAL_ID),
        HolderKind::Omnibus if text.starts_with('C') => {
            (IdNumber::is_registered_investor, codes::BAD_MAINLAND_ID)
        }
        HolderKind::Omnibus => (IdNumber::is_registered_investor, codes::BAD_OMNIBUS_ID),
        _ => (|_| true, codes::BAD_PERSONAL_ID),
    };
    text.parse().ok().filter(|id| holds(*id)).ok_or(code)
}

fn check_addresses(addresses: &Addresses) -> Result<(), ReplyCode> {
    require(fills(&addresses.phone, 5), codes::PHONE_TOO_SHORT)?;
    require(fills(&addresses.registered_address, 10), codes::ADDRESS_TOO_SHORT)?;
    require(fills(&addresses.statement_address, 10), codes::STATEMENT_ADDRESS_TOO_SHORT)
}

/// An omnibus account's first agent is who reports for it (申報義務人).
fn check_agents(kind: HolderKind, agents: [&Agent; 5]) -> Result<(), ReplyCode> {
    let id_of = |agent: &Agent| agent.id_number.as_str().parse::<IdNumber>();
    if kind == HolderKind::Omnibus {
        require(fills(&agents[0].name, 4), codes::REPORTER_NAME_TOO_SHORT)?;
        let sound =
            id_of(agents[0]).is_ok_and(|id| id.is_business() || id.is_registered_investor());
        require(sound, codes::BAD_REPORTER_ID)?;
    }
    let is_named = |agent: &&Agent| **agent != Agent::default();
    let needs_one = matches!(kind, HolderKind::Company | HolderKind::ForeignInstitution);
    require(!needs_one || is_named(&agents[0]), codes::COMPANY_NEEDS_AGENT)?;
    agents.into_iter().filter(is_named).try_for_each(|agent| {
        require(fills(&agent.name, 4), codes::AGENT_NAME_TOO_SHORT)?;
        require(
            id_of(agent).is_ok_and(|id| id.checks_out() || id.is_registered_investor()),
            codes::BAD_AGENT_ID,
        )?;
        require(fills(&agent.phone, 5), codes::AGENT_PHONE_TOO_SHORT)?;
        require(fills(&agent.registered_address, 10), codes::AGENT_ADDRESS_TOO_SHORT)?;
        require(fills(&agent.mailing_address, 10), codes::AGENT_MAILING_ADDRESS_TOO_SHORT)
    })
}

fn check_contacts(kind: HolderKind, other: &OtherDetails) -> Result<(), ReplyCode> {
    require(fills(&other.contact, 4), codes::CONTACT_TOO_SHORT)?;
    require(fills(&other.contact_phone, 5), codes::CONTACT_PHONE_TOO_SHORT)?;
    require(
        kind != HolderKind::Discretionary || !other.manager.as_str().is_empty(),
        codes::MANAGER_NEEDED,
    )?;
    let is_foreign = matches!(kind, HolderKind::ForeignInstitution | HolderKind::ForeignPerson);
    require(!is_foreign || !other.custodian.as_str().is_empty(), codes::CUSTODIAN_NEEDED)?;
    require(
        [&other.email_1, &other.email_2].iter().all(|it| it.is_empty() || is_email(it)),
        codes::BAD_EMAIL,
    )
}

/// `local@host.domain`, without quoting, comments or anything outside ASCII.
fn is_email(text: &str) -> bool {
    let words = |text: &str, signs: &str| {
        text.split('.').all(|word| {
            !word.is_empty()
                && word.chars().all(|it| it.is_ascii_alphanumeric() || signs.contains(it))
        })
    };
    text.split_once('@').is_some_and(|(local, host)| {
        words(local, "!#$%&'*+/=?^_`{|}~-") && words(host, "-") && host.contains('.')
    })
}

fn check_deposit(deposit: &DepositAccount) -> Result<(), ReplyCode> {
    require(!deposit.bank_name.trim().is_empty(), codes::BLANK_DEPOSIT_BANK_NAME)?;
    require(deposit.bank.as_str().parse::<BankId>().is_ok(), codes::BAD_DEPOSIT_BANK)?;
    require(!deposit.bank_account.as_str().is_empty(), codes::BLANK_DEPOSIT_ACCOUNT)?;
    // The specification lists no values for it.
    let currency = deposit.currency.as_str();
    require(
        !currency.is_empty() && currency.bytes().all(|byte| byte.is_ascii_alphanumeric()),
        codes::BAD_DEPOSIT_CURRENCY,
    )?;
    require(date_number(deposit.agreed_date.as_str()).is_some(), codes::BAD_DEPOSIT_DATE)
}
