//! The key columns of what the depository and the banks send.

use twclear_clearing::delivery::{Arrival, BondTransfer, Collection};
use twclear_tables::read::{Row, Schema};

use super::Voidable;
use super::keys::keyed;
use crate::import::cash::reference;
use crate::import::delivery::movements::{
    BondTransfers, Collections, Deposits, Failures, Remedies, Removals, serial, transfer_id,
};
use crate::import::delivery::{security, terms};
use crate::import::{Importer, Sheet};

impl Voidable for Deposits {
    const WITH_KEYS: &[Schema<'static>] = &[
        Self::SCHEMAS[0],
        Schema::new("transfer ids", &const { keyed::<3>(Self::SCHEMAS[0], &[2]) }),
    ];

    fn booked(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Arrival>) -> Option<Vec<Arrival>> {
        let id = sheet.keep(transfer_id(row.cell(2)))?;
        Some(sheet.books.arrival(id).filter(|it| it.id_number.is_some()).into_iter().collect())
    }
}

impl Voidable for BondTransfers {
    const WITH_KEYS: &[Schema<'static>] = &[
        Self::SCHEMAS[0],
        Schema::new("transfer ids", &const { keyed::<3>(Self::SCHEMAS[0], &[2]) }),
    ];

    fn booked(
        &mut self,
        row: Row<'_>,
        sheet: &mut Sheet<'_, BondTransfer>,
    ) -> Option<Vec<BondTransfer>> {
        let id = sheet.keep(transfer_id(row.cell(2)))?;
        Some(sheet.books.bond_transfer(id).into_iter().collect())
    }
}

impl Voidable for Collections {
    const WITH_KEYS: &[Schema<'static>] = &[
        Self::SCHEMAS[0],
        Schema::new("accounts and securities", &const { keyed::<4>(Self::SCHEMAS[0], &[1, 2, 3]) }),
    ];

    fn booked(
        &mut self,
        row: Row<'_>,
        sheet: &mut Sheet<'_, Collection>,
    ) -> Option<Vec<Collection>> {
        let [_, fcm, number, stock] = row.cells();
        let key = (sheet.account(fcm, number)?, sheet.keep(security(stock))?);
        Some(
            sheet
                .books
                .collections()
                .filter(|it| (it.account, it.security) == key)
                .copied()
                .collect(),
        )
    }
}

impl Voidable for Remedies {
    const WITH_KEYS: &[Schema<'static>] =
        &[Self::SCHEMAS[0], Schema::new("serials", &const { keyed::<2>(Self::SCHEMAS[0], &[1]) })];

    fn booked(
        &mut self,
        row: Row<'_>,
        sheet: &mut Sheet<'_, Self::Item>,
    ) -> Option<Vec<Self::Item>> {
        let serial = sheet.keep(serial(row.cell(1)))?;
        Some(Vec::from_iter(sheet.books.remedy_of_today(serial).map(|remedy| (serial, remedy))))
    }
}

impl Voidable for Failures {
    const WITH_KEYS: &[Schema<'static>] =
        &[Self::SCHEMAS[0], Schema::new("serials", &const { keyed::<2>(Self::SCHEMAS[0], &[1]) })];

    fn booked(
        &mut self,
        row: Row<'_>,
        sheet: &mut Sheet<'_, Self::Item>,
    ) -> Option<Vec<Self::Item>> {
        let serial = sheet.keep(serial(row.cell(1)))?;
        Some(Vec::from_iter(sheet.books.failure_of_today(serial).map(|reason| (serial, reason))))
    }
}

impl Voidable for Removals {
    const WITH_KEYS: &[Schema<'static>] = &[
        Self::SCHEMAS[0],
        Schema::new("references", &const { keyed::<2>(Self::SCHEMAS[0], &[1]) }),
    ];

    fn booked(
        &mut self,
        row: Row<'_>,
        sheet: &mut Sheet<'_, Self::Item>,
    ) -> Option<Vec<Self::Item>> {
        let reference = sheet.keep(reference(row.cell(1)))?;
        Some(Vec::from_iter(sheet.books.removal(reference)))
    }
}

impl Voidable for terms::Prices {
    const WITH_KEYS: &[Schema<'static>] = &[
        Self::SCHEMAS[0],
        Schema::new("securities", &const { keyed::<2>(Self::SCHEMAS[0], &[1]) }),
    ];

    fn booked(
        &mut self,
        row: Row<'_>,
        sheet: &mut Sheet<'_, Self::Item>,
    ) -> Option<Vec<Self::Item>> {
        let id = sheet.keep(security(row.cell(1)))?;
        Some(Vec::from_iter(sheet.books.security_price_of_today(id).map(|price| (id, price))))
    }
}
