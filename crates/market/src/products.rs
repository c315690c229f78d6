//! The list of products, found by any of their codes.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use twclear_language::tr;

use crate::notation::plain_mark;
use crate::{Product, ProductCode, listed_products};

/// A code that two products claim.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{}", tr!("the code {code} already belongs to {owner}", "代號 {code} 已屬於 {owner}"))]
#[non_exhaustive]
pub struct ProductClash {
    /// The code claimed twice.
    pub code: ProductCode,
    /// The product that has it.
    pub owner: ProductCode,
}

/// Every product that is cleared.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Products {
    products: BTreeMap<ProductCode, Product>,
    codes: BTreeMap<ProductCode, Meaning>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct Meaning {
    product: ProductCode,
    /// Differs from `product` for a weekly.
    on_the_wire: ProductCode,
}

impl Products {
    /// The built-in products.
    #[doc(hidden)]
    pub fn listed() -> &'static Self {
        static LISTED: LazyLock<Products> = LazyLock::new(|| {
            let mut products = Products::default();
            // Their codes do not clash.
            listed_products().into_iter().for_each(|it| products.insert(it).unwrap_or_default());
            products
        });
        &LISTED
    }

    /// Adds the product, or replaces the one with its code. On a clash nothing changes.
    ///
    /// One that has every code and name of another is that product under a new code on the wire.
    pub fn insert(&mut self, product: Product) -> Result<(), ProductClash> {
        let old = self.recoded_by(&product).map_or(product.code, |old| old.code);
        let monthly =
            product.aliases.iter().chain([&product.code]).map(|code| (*code, product.code));
        let weekly = product.weeklies.iter();
        let weekly = weekly.flat_map(|it| [(it.code, it.code), (it.public_code, it.code)]);
        let codes: Vec<_> = monthly.chain(weekly).collect();
        for &(code, _) in &codes {
            if let Some(taken) = self.codes.get(&code).filter(|it| it.product != old) {
                return Err(ProductClash { code, owner: taken.product });
            }
        }
        self.codes.retain(|_, meaning| meaning.product != old);
        if old != product.code {
            self.products.remove(&old);
            for other in self.products.values_mut() {
                let offset = other.offset.as_mut().map(|offset| &mut offset.against);
                let codes = [other.future.as_mut(), Some(&mut other.relief_group), offset];
                codes
                    .into_iter()
                    .flatten()
                    .filter(|it| **it == old)
                    .for_each(|it| *it = product.code);
            }
        }
        for (code, on_the_wire) in codes {
            self.codes.insert(code, Meaning { product: product.code, on_the_wire });
        }
        self.products.insert(product.code, product);
        Ok(())
    }

    /// The product whose place this one would take under a new code on the wire.
    #[doc(hidden)]
    pub fn recoded_by(&self, new: &Product) -> Option<&Product> {
        let has_code = |code: &ProductCode| *code == new.code || new.aliases.contains(code);
        let old = new.aliases.iter().find_map(|alias| self.products.get(alias))?;
        let has_names = !old.names.is_empty() && old.names.iter().all(|it| new.names.contains(it));
        (!self.products.contains_key(&new.code) && has_names && old.aliases.iter().all(has_code))
            .then_some(old)
    }

    /// The product that any of its codes names, with the code that the wire uses for it: `MX4`
    /// gives the product `FIMTX` and the code `FIMTX4`.
    pub fn resolve(&self, code: ProductCode) -> Option<(&Product, ProductCode)> {
        let meaning = self.codes.get(&code)?;
        Some((self.products.get(&meaning.product)?, meaning.on_the_wire))
    }

    /// The product of a code on the wire, weekly or monthly. A public code gives `None`.
    pub fn get(&self, code: ProductCode) -> Option<&Product> {
        self.resolve(code).filter(|(_, on_the_wire)| *on_the_wire == code).map(|found| found.0)
    }

    /// The product with this Chinese name.
    pub fn named(&self, name: &str) -> Option<&Product> {
        let fold = |mark| if mark == '台' { '臺' } else { plain_mark(mark) };
        let is_it = |own: &String| own.chars().map(fold).eq(name.chars().map(fold));
        self.iter().find(|product| product.names.iter().any(is_it))
    }

    /// All of them, by code.
    pub fn iter(&self) -> impl Iterator<Item = &Product> {
        self.products.values()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Class, Kind, listed_products};

    fn listed() -> Products {
        let mut products = Products::default();
        listed_products().into_iter().for_each(|product| products.insert(product).unwrap());
        products
    }

    #[test]
    fn a_product_goes_by_any_of_its_codes() {
        let products = listed();
        let resolve = |code: &str| {
            let (product, wire) = products.resolve(code.parse().unwrap()).unwrap();
            format!("{} {wire} {}", product.code, product.multiplier)
        };
        assert_eq!([resolve("TX"), resolve("TXF"), resolve("FITX")], ["FITX FITX 200"; 3]);
        assert_eq!(resolve("MX4"), "FIMTX FIMTX4 50");
        assert_eq!(resolve("TXU"), "TXO TXU 50");
        assert_eq!(resolve("CDF"), "FICDF FICDF 2000");
        assert!(products.get("TX".parse().unwrap()).is_none());
        assert_eq!(products.named("台股期貨").unwrap().code.as_str(), "FITX");
    }

    #[test]
    fn a_code_cannot_be_taken_from_another_product() {
        let mut products = listed();
        let mut rival = Product::new("FIZZ".parse().unwrap(), Kind::Future, Class::Index, 1);
        rival.aliases.push("TXF".parse().unwrap());
        let clash = products.insert(rival).unwrap_err();
        assert_eq!(clash.to_string(), "the code TXF already belongs to FITX");
        assert_eq!(products, listed());
    }
}
