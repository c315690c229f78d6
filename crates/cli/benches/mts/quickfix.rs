//! Building and running `quickfix.cpp`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::market::output_of;

pub(crate) struct QuickFix {
    folder: PathBuf,
}

impl QuickFix {
    /// Fails without a C++ compiler, QuickFIX or network namespaces.
    pub(crate) fn build(folder: &Path) -> Result<Self> {
        fs::write(folder.join("quickfix.cpp"), include_str!("quickfix.cpp"))?;
        let mut compiler = Command::new("c++");
        // QuickFIX 1.15 has exception specifications, which C++17 dropped.
        let line = "-std=c++14 -O2 -w quickfix.cpp -o quickfix -lquickfix -pthread";
        compiler.args(line.split(' ')).current_dir(folder);
        output_of(compiler).context("it needs a C++ compiler and libquickfix-dev")?;
        let quickfix = Self { folder: folder.to_owned() };
        quickfix.requests_a_second(1000)?;
        Ok(quickfix)
    }

    pub(crate) fn requests_a_second(&self, requests: u32) -> Result<f64> {
        let stores = tempfile::tempdir_in(&self.folder)?;
        let mut command = Command::new(self.folder.join("quickfix"));
        command.arg(requests.to_string()).current_dir(&stores);
        Ok(output_of(command)?.trim().parse()?)
    }
}
