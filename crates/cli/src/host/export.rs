//! `twclear host export`: what the host holds, as files.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::Result;
use twclear_host::House;
use twclear_tables::write::replace_file;

#[derive(clap::Args)]
pub(crate) struct Export {
    /// The host's folder.
    dir: PathBuf,
    #[command(subcommand)]
    kind: Kind,
}

#[derive(clap::Subcommand)]
#[command(subcommand_value_name = "KIND", subcommand_help_heading = "Kinds")]
enum Kind {
    /// Today's parameters of portfolio margin, imported or built, as SPAN XML 4.00.
    Span {
        /// Write to this file, whole or not at all.
        #[arg(short, long = "output", value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

impl Export {
    pub(super) fn run(self) -> Result<()> {
        let Kind::Span { output } = self.kind;
        let parameters = House::open(&self.dir)?.books()?.portfolio_parameters()?;
        let write = |to: &mut dyn Write| {
            let mut to = BufWriter::new(to);
            parameters.write_xml(&mut to).and_then(|()| to.flush())
        };
        Ok(match output {
            Some(path) => replace_file(path, write),
            None => write(&mut io::stdout().lock()),
        }?)
    }
}
