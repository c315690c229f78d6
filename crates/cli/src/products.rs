//! `--products`: what a member's tools know beyond the built-in products.

use std::path::PathBuf;

use anyhow::Result;
use twclear_language::tr;
use twclear_market::Products;

use crate::output::remark;

#[derive(clap::Args)]
pub(crate) struct ProductFiles {
    /// Also know the products of this file, which is read as a host's `products` import. May be
    /// repeated.
    #[arg(long = "products", id = "products", value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl ProductFiles {
    /// The built-in products, with those of the files.
    pub(crate) fn read(&self) -> Result<Products> {
        if self.files.is_empty() {
            return Ok(Products::listed().clone());
        }
        let (products, notices) = twclear_host::products_with(&self.files)?;
        notices.iter().for_each(remark);
        Ok(products)
    }

    /// A host's products, with those of the files that it lacks. Its own terms hold.
    pub(crate) fn beside(&self, of_host: &Products) -> Result<Products> {
        let mut products = of_host.clone();
        if !self.files.is_empty() {
            for product in self.read()?.iter().filter(|it| of_host.get(it.code).is_none()) {
                if let Err(clash) = products.insert(product.clone()) {
                    remark(tr!(
                        "{} is left out, since on the host {clash}",
                        "未採用 {}，因為在主機上{clash}",
                        product.code
                    ));
                }
            }
        }
        Ok(products)
    }
}
