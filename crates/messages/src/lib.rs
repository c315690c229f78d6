//! The layouts, transactions and reply codes of the TAIFEX clearing interface.
