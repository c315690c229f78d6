//! Every transaction and message, for programs that learn them at run time.

use std::sync::LazyLock;

use crate::codes::TransactionCode;
use crate::{Framing, Message, Transaction, areas};

static TRANSACTIONS: LazyLock<Vec<&'static Transaction>> = LazyLock::new(|| {
    let mut all = areas::TRANSACTIONS.concat();
    all.sort_by_key(|transaction| transaction.code());
    all
});

static REFUSAL: Message = Message::reply("E99", &[], Framing::ControlOnly);

/// All transactions, retired ones included, in the order of their codes.
pub fn transactions() -> &'static [&'static Transaction] {
    &TRANSACTIONS
}

/// All messages: those of each transaction in order, then E99.
pub fn messages() -> impl Iterator<Item = &'static Message> {
    transactions().iter().flat_map(|transaction| messages_of(transaction)).chain([refusal()])
}

/// E99, which can answer any request and so belongs to no transaction.
pub fn refusal() -> &'static Message {
    &REFUSAL
}

/// The transaction with exactly this code.
pub fn get(code: TransactionCode) -> Option<&'static Transaction> {
    let index = transactions().binary_search_by_key(&code, |transaction| transaction.code());
    transactions().get(index.ok()?).copied()
}

/// The transaction that a person names: by code (`0501`, or `501` from a spreadsheet), message id
/// (`E01` or `E02`), English name or Chinese title. Letter case and punctuation make no difference.
pub fn find(name: &str) -> Option<&'static Transaction> {
    let wanted = format!("{:0>4}", folded(name));
    let matches = |name: &str| format!("{:0>4}", folded(name)) == wanted;
    transactions().iter().copied().find(|transaction| names(transaction).any(matches))
}

/// The transactions that have each of the words somewhere in a code, an id, a name or a title.
pub fn search(words: &str) -> Vec<&'static Transaction> {
    let words: Vec<String> = words.split([' ', '-', '_']).map(folded).collect();
    let matches = |transaction: &&'static Transaction| {
        let texts: Vec<_> = names(transaction).chain([transaction.title()]).map(folded).collect();
        words.iter().all(|word| texts.iter().any(|text| text.contains(word)))
    };
    transactions().iter().copied().filter(matches).collect()
}

fn messages_of(transaction: &Transaction) -> impl Iterator<Item = &Message> {
    transaction.request().into_iter().chain([transaction.reply()])
}

fn names(transaction: &Transaction) -> impl Iterator<Item = &str> {
    let own = [transaction.code.as_str(), transaction.name(), transaction.chinese_title()];
    own.into_iter().chain(messages_of(transaction).map(|message| message.id()))
}

fn folded(text: &str) -> String {
    text.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
