-- Format 1. A later format is a script of its own that runs after this one.
-- Times are seconds since 1970, and days are numbers of the form YYYYMMDD. A `records` value is
-- each record behind its length in two bytes, then the CRC-32 of all that, both big-endian.

-- One row.
CREATE TABLE gateway (
    -- Counts the times that the spool was taken into use.
    generation      INTEGER NOT NULL,
    -- No request gets a lower id, even when those before it have been deleted.
    lowest_free_id  INTEGER NOT NULL,
    day             INTEGER,
    is_day_over     INTEGER NOT NULL,
    -- The number of the probe that told `day`.
    answered_probe  INTEGER,
    -- The numbers of the probes sent since, two bytes each.
    open_probes     BLOB NOT NULL,
    -- The host is known to have the SAK of every message up to this one.
    settled_message INTEGER NOT NULL
) STRICT;

INSERT INTO gateway VALUES (0, 101, NULL, 0, NULL, x'', 0);

CREATE TABLE requests (
    id          INTEGER PRIMARY KEY,
    key         TEXT,
    day         INTEGER,
    number      INTEGER,
    state       TEXT NOT NULL,
    -- A row of `messages`. Until the state is 'answered', it is not proved to be this request's.
    reply       INTEGER,
    accepted_at INTEGER NOT NULL,
    ended_at    INTEGER,
    read_at     INTEGER,
    records     BLOB NOT NULL
) STRICT;

CREATE UNIQUE INDEX requests_by_key ON requests (key) WHERE key IS NOT NULL;
CREATE INDEX unread_requests ON requests (id) WHERE read_at IS NULL;

CREATE TABLE messages (
    id          INTEGER PRIMARY KEY,
    -- 'broadcasts' or 'orphans'; NULL for a reply, which is read and deleted with its request.
    -- 'deleted' marks a row that stays only so that its id is not used again.
    mailbox     TEXT,
    number      INTEGER NOT NULL,
    received_at INTEGER NOT NULL,
    read_at     INTEGER,
    records     BLOB NOT NULL
) STRICT;

CREATE INDEX mailboxes ON messages (mailbox, id) WHERE mailbox IS NOT NULL;
CREATE INDEX unread_messages ON messages (mailbox, id)
    WHERE mailbox IS NOT NULL AND read_at IS NULL;
