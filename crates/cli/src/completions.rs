//! `twclear completions`.

use anyhow::Result;
use clap_complete::Shell;

use crate::output;

#[derive(clap::Args)]
pub(crate) struct Completions {
    /// The shell to write it for.
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(self, mut command: clap::Command) -> Result<()> {
        // The generator panics if a write fails, so it is not given standard output.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "twclear", &mut script);
        Ok(output::write_bytes(None, &script)?)
    }
}
