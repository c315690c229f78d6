//! What every run starts from: the keys, and a host with members, accounts and positions.
//!
//! Making RSA keys and importing files costs more than a run, so it is done once in a process.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::sync::OnceLock;

use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use tempfile::TempDir;
use twclear_host::{House, ImportKind, ImportOptions};
use twclear_market::Day;
use twclear_mts::{MemberCode, MemberKeyFile, PrivateKey};

use crate::failure::Checked;
use crate::model::{Account, Date, MONTH, Member, OPENING_LOTS, PRODUCT};

pub(crate) const STORE: &str = "host.db";
const HOST_KEY: &str = "host.key";
const NEXT_HOST_KEY: &str = "next.key";

/// Holds the short side of every position, and never transfers.
const SELLER: &str = "0000990";
const PRICE: u32 = 10_000;

pub(crate) struct Fixture {
    pub(crate) host_key: PrivateKey,
    next_host_key: PrivateKey,
    member_keys: Vec<PrivateKey>,
    store: Vec<u8>,
}

impl Fixture {
    pub(crate) fn shared() -> Checked<&'static Self> {
        static FIXTURE: OnceLock<Checked<Fixture>> = OnceLock::new();
        FIXTURE.get_or_init(Self::make).as_ref().map_err(Clone::clone)
    }

    fn make() -> Checked<Self> {
        let mut random = ChaCha20Rng::from_seed([0; 32]);
        let mut key = || PrivateKey::generate(&mut random);
        let (host_key, next_host_key) = (key()?, key()?);
        let member_keys = Member::ALL.iter().map(|_| key()).collect::<Result<_, _>>()?;
        let mut fixture = Self { host_key, next_host_key, member_keys, store: Vec::new() };

        let folder = scratch_folder()?;
        let path = folder.path();
        fs::write(path.join(HOST_KEY), fixture.host_key.to_pem()?)?;
        let mut house = House::init(path, day(Date::FIRST)?)?;
        for member in Member::ALL {
            let file = path.join(MemberKeyFile::NAME);
            let key = fixture.member_key(member);
            fs::write(&file, MemberKeyFile::encode(code(member)?, key, "simulated", &mut random)?)?;
            house.enroll(&file)?;
        }
        for (kind, text) in opening_files() {
            import(&mut house, path, kind, &text)?;
        }
        // Closing the last connection moves the log into the one file.
        drop(house);
        fixture.store = fs::read(path.join(STORE))?;
        Ok(fixture)
    }

    pub(crate) fn member_key(&self, member: Member) -> &PrivateKey {
        &self.member_keys[member.index()]
    }

    /// A new folder that holds the host.
    pub(crate) fn unpack(&self) -> Checked<TempDir> {
        let folder = scratch_folder()?;
        fs::write(folder.path().join(STORE), &self.store)?;
        fs::write(folder.path().join(HOST_KEY), self.host_key.to_pem()?)?;
        Ok(folder)
    }

    /// A rollover takes up a key that it finds, where it would make one that no seed decides.
    pub(crate) fn plant_next_key(&self, folder: &Path) -> Checked {
        Ok(fs::write(folder.join(NEXT_HOST_KEY), self.next_host_key.to_pem()?)?)
    }
}

/// In memory where the system offers that, since opening and closing a database still syncs.
fn scratch_folder() -> Checked<TempDir> {
    let mut builder = tempfile::Builder::new();
    builder.prefix("twclear-simulator-");
    Ok(builder.tempdir_in("/dev/shm").or_else(|_| builder.tempdir())?)
}

fn opening_files() -> [(ImportKind, String); 4] {
    let mut firms = "fcm,member\n".to_owned();
    let mut accounts = "fcm,account,identity,id_number\n".to_owned();
    let mut trades = "trade_id,fcm,account,product,month,side,lots,price\n".to_owned();
    // Writing to a string cannot fail.
    for member in Member::ALL {
        let _ = writeln!(firms, "{member},{member}");
        let _ = writeln!(accounts, "{member},{SELLER},1,B123456780");
        for account in Account::ALL {
            let _ = writeln!(accounts, "{member},{account},1,A123456789");
            for (holder, side) in [(account.to_string().as_str(), 'B'), (SELLER, 'S')] {
                let id = format!("{}{account}", member.number());
                let terms = format!("{PRODUCT},{MONTH},{side},{OPENING_LOTS},{PRICE}");
                let _ = writeln!(trades, "{id},{member},{holder},{terms}");
            }
        }
    }
    let margins = format!("product,clearing,maintenance,initial\n{PRODUCT},61000,64000,83000\n");
    [
        (ImportKind::Firms, firms),
        (ImportKind::Accounts, accounts),
        (ImportKind::Margins, margins),
        (ImportKind::Trades, trades),
    ]
}

/// A day cannot be settled without them.
pub(crate) fn import_prices(house: &mut House, folder: &Path) -> Checked {
    let prices = format!("product,month,price\n{PRODUCT},{MONTH},{PRICE}\n");
    import(house, folder, ImportKind::Prices, &prices)
}

fn import(house: &mut House, folder: &Path, kind: ImportKind, text: &str) -> Checked {
    let file = folder.join(format!("{kind}.csv"));
    fs::write(&file, text)?;
    let mut options = ImportOptions::default();
    options.check_digits = false;
    house.import(kind, &[file], options)?;
    Ok(())
}

pub(crate) fn code(member: Member) -> Checked<MemberCode> {
    Ok(member.to_string().parse()?)
}

pub(crate) fn day(date: Date) -> Checked<Day> {
    Ok(date.to_string().parse()?)
}
