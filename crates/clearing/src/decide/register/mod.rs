//! Opening, changing and cancelling accounts, and where they take delivery: 0305 and 0307.

mod form;

use twclear_market::{AccountId, IdNumber, Identity, OutsideAccount};
use twclear_messages::ReplyCode;
use twclear_messages::accounts::{RegisterAccountRequest, RegisterDeliveryAccountRequest};

use crate::codes::{self, require};
use crate::{Books, DeliveryAccount, Event, Holder, NewAccount, Registration};

impl Books {
    /// The event that a C09 leads to, or the code that refuses it. Identity 9 cancels the account;
    /// any other opens it or replaces its details.
    pub fn register(
        &self,
        id: AccountId,
        form: &RegisterAccountRequest,
    ) -> Result<Event, ReplyCode> {
        require(self.firms.contains_key(&id.fcm), codes::NO_SUCH_FIRM)?;
        let known = self.holder(id);
        // An account that was let in with a wrong check digit can still be changed and cancelled.
        let checks_out = known.is_some() || !self.checks_account_digits || id.is_fit_to_open();
        require(checks_out && id.crossed_stems().is_none(), codes::BAD_ACCOUNT)?;
        let identity = form.owner.identity.as_str().parse().map_err(|_| codes::BAD_IDENTITY)?;
        if identity == Identity::CANCELLED {
            return self.cancel(id, form.owner.id_number.as_str());
        }

        let id_number = self.check_form(id.fcm, identity, form)?;
        require(known.is_none_or(|holder| holder.id_number == id_number), codes::ID_CANNOT_CHANGE)?;
        let is_open = self.live_holder(id).is_some();
        require(is_open || !self.bulletin.defaulters.contains(&id_number), codes::DEFAULTER)?;
        let opened = self.accounts.get(&id).and_then(|account| account.opened).filter(|_| is_open);
        let holder = Holder { identity, id_number, name: form.banking.name.clone() };
        let account = NewAccount { id, holder, opened: opened.or(Some(self.day)) };
        Ok(Event::AccountRegistered(account, Registration::of(form).ok_or(codes::CANNOT_BE_SHOWN)?))
    }

    fn cancel(&self, id: AccountId, id_number: &str) -> Result<Event, ReplyCode> {
        let holder = self.holder(id).ok_or(codes::NEVER_OPENED)?;
        require(holder.id_number.as_str() == id_number, codes::ID_CANNOT_CHANGE)?;
        require(holder.identity != Identity::CANCELLED, codes::ALREADY_CANCELLED)?;
        require(!self.has_open_lots(id), codes::HAS_POSITIONS)?;
        self.check_keeps_nothing_of(id)?;
        let holder = Holder { identity: Identity::CANCELLED, ..holder.clone() };
        Ok(Event::AccountsListed(vec![NewAccount { id, holder, opened: None }]))
    }

    /// The event that a C13 leads to, or the code that refuses it.
    pub fn register_delivery(
        &self,
        id: AccountId,
        form: &RegisterDeliveryAccountRequest,
    ) -> Result<Event, ReplyCode> {
        require(self.firms.contains_key(&id.fcm), codes::NO_SUCH_FIRM)?;
        let holder = self.live_holder(id).ok_or(codes::BAD_ACCOUNT)?;
        require(
            form.id_number.as_str().parse::<IdNumber>() == Ok(holder.id_number),
            codes::BAD_PERSONAL_ID,
        )?;
        let (keeper, number) = (form.bank.as_str(), form.bank_account.as_str());

        let kind = form.account_kind.as_str();
        require(["B", "S"].contains(&kind), codes::BAD_DELIVERY_KIND)?;
        require(!keeper.is_empty(), codes::BLANK_BANK)?;
        let account = DeliveryAccount { keeper: keeper.to_owned(), number: number.to_owned() };
        if kind == "S" {
            require(!number.is_empty(), codes::BLANK_BANK_ACCOUNT)?;
            require(is_depository_number(number), codes::BAD_DEPOSITORY_ACCOUNT)?;
            return Ok(Event::DepositoryAccountSet(id, account));
        }
        self.bank_account(keeper, number).map(|_| Event::BondAccountSet(id, account))
    }

    /// An account for government bonds, or the code that refuses it.
    pub fn bank_account(&self, keeper: &str, number: &str) -> Result<OutsideAccount, ReplyCode> {
        require(!keeper.is_empty(), codes::BLANK_BANK)?;
        require(keeper.len() <= 3, codes::BANK_TOO_LONG)?;
        let banks = &self.bulletin.bond_banks;
        require(
            keeper.parse().is_ok_and(|bank| banks.is_empty() || banks.contains(&bank)),
            codes::NO_BOND_BANK,
        )?;
        require(!number.is_empty(), codes::BLANK_BANK_ACCOUNT)?;
        require(number.len() <= 14, codes::BANK_ACCOUNT_TOO_LONG)?;
        let number = number.parse().map_err(|_| codes::BANK_ACCOUNT_NOT_DIGITS)?;
        Ok(OutsideAccount { keeper: keeper.parse().map_err(|_| codes::NO_BOND_BANK)?, number })
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_depository_number(text: &str) -> bool {
    text.len() == 7 && is_digits(text)
}
