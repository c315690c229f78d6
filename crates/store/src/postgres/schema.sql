-- Format 1. A later format is a script of its own that runs after this one.
-- From `journal` to `outbox`, the tables are those of a store in SQLite.

CREATE SCHEMA twclear;

-- One row. A writer locks it by raising `version`, which is how the database orders the writes.
CREATE TABLE turn (
    format  bigint NOT NULL,
    version bigint NOT NULL
);

INSERT INTO turn VALUES (0, 0);

CREATE TABLE journal (
    sequence bigint PRIMARY KEY,
    format   bigint NOT NULL,
    checksum bigint NOT NULL,
    body     bytea NOT NULL
);

CREATE TABLE snapshot (
    part     bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    sequence bigint NOT NULL,
    format   bigint NOT NULL,
    checksum bigint NOT NULL,
    body     bytea NOT NULL
);

-- Compressing a large entry would take longer than writing it, and hold up every other writer.
ALTER TABLE journal ALTER body SET STORAGE EXTERNAL;
ALTER TABLE snapshot ALTER body SET STORAGE EXTERNAL;

CREATE TABLE members (
    member     text COLLATE "C" PRIMARY KEY,
    public_key bytea NOT NULL,
    standing   text NOT NULL CHECK (standing IN ('active', 'suspended', 'revoked')),
    host_key   text
);

CREATE TABLE revoked_keys (
    public_key bytea PRIMARY KEY
);

CREATE TABLE sign_ons (
    id     bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    digest bytea NOT NULL UNIQUE
);

CREATE TABLE requests (
    member  text COLLATE "C" NOT NULL,
    number  bigint NOT NULL,
    request bytea NOT NULL,
    reply   bytea NOT NULL,
    PRIMARY KEY (member, number)
);

CREATE TABLE outbox (
    ticket    bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    member    text COLLATE "C" NOT NULL,
    number    bigint NOT NULL,
    repeated  bigint NOT NULL,
    broadcast bytea
);

CREATE INDEX outbox_by_member ON outbox (member, ticket);

-- Each serving process, as it last described itself. Times are the database's own.
CREATE TABLE hosts (
    host         bigint PRIMARY KEY,
    beat         timestamptz NOT NULL,
    address      text NOT NULL,
    send_port    bigint NOT NULL,
    receive_port bigint NOT NULL,
    kind         text NOT NULL,
    sessions     bigint NOT NULL,
    day          bigint NOT NULL
);

-- Sign-ons whose sessions have not opened yet, each with its key sealed for the host that it is sent to.
CREATE TABLE referrals (
    id     bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    made   timestamptz NOT NULL,
    host   bigint NOT NULL,
    member text COLLATE "C" NOT NULL,
    sealed bytea NOT NULL
);

-- The host on which each member last opened a session.
CREATE TABLE seats (
    member text COLLATE "C" PRIMARY KEY,
    host   bigint NOT NULL
);
