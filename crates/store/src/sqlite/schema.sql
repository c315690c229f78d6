-- Format 1. A later format is a script of its own that runs after this one.

CREATE TABLE journal (
    sequence INTEGER PRIMARY KEY,
    format   INTEGER NOT NULL,
    checksum INTEGER NOT NULL,
    body     BLOB NOT NULL
) STRICT;

-- The books as they stood after the journal entry `sequence`, cut into parts.
CREATE TABLE snapshot (
    part     INTEGER PRIMARY KEY,
    sequence INTEGER NOT NULL,
    format   INTEGER NOT NULL,
    checksum INTEGER NOT NULL,
    body     BLOB NOT NULL
) STRICT;

CREATE TABLE members (
    member     TEXT PRIMARY KEY,
    public_key BLOB NOT NULL,
    standing   TEXT NOT NULL CHECK (standing IN ('active', 'suspended', 'revoked')),
    -- The fingerprint of the newest host key that the member has shown it holds.
    host_key   TEXT
) STRICT;

CREATE TABLE revoked_keys (
    public_key BLOB PRIMARY KEY
) STRICT;

CREATE TABLE sign_ons (
    id     INTEGER PRIMARY KEY,
    digest BLOB NOT NULL UNIQUE
) STRICT;

-- Today's requests, each with the answer that it got.
CREATE TABLE requests (
    member  TEXT NOT NULL,
    number  INTEGER NOT NULL,
    request BLOB NOT NULL,
    reply   BLOB NOT NULL,
    UNIQUE (member, number)
) STRICT;

-- What awaits a member's SAK. A reply's records are in `requests`; a broadcast's are here.
CREATE TABLE outbox (
    ticket    INTEGER PRIMARY KEY AUTOINCREMENT,
    member    TEXT NOT NULL,
    number    INTEGER NOT NULL,
    repeated  INTEGER NOT NULL,
    broadcast BLOB
) STRICT;

CREATE INDEX outbox_by_member ON outbox (member, ticket);
