/*
 * The return codes of section 2.4.4, written as the specification's own programs are: with
 * `integer`, and with numbers for codes. The first argument names the part to run.
 */
#define _POSIX_C_SOURCE 200809L
#include <mts.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(found, due) expect(__LINE__, found, due)

static char request[] = "0504F9010000001000short";
static char buffer[600];
static integer length;

static void expect(int line, int found, int due)
{
    if (found != due) {
        fprintf(stderr, "line %d: %d, not %d (%s)\n", line, found, due, mts_last_error());
        exit(1);
    }
}

static int put(integer sid, char flag, char *record)
{
    integer bytes = (integer)strlen(record);
    return mts_put(sid, &flag, record, &bytes);
}

static int get(integer sid, integer room)
{
    integer rc;
    do {
        length = room;
        rc = mts_get(sid, buffer, &length);
    } while (rc == 3);
    return rc;
}

static int got(const char *record)
{
    return length == (integer)strlen(record) && memcmp(buffer, record, strlen(record)) == 0;
}

static void arguments(integer sid)
{
    char flag = '0';
    integer reqid, closed, stranger = 12345;

    length = 5;
    EXPECT(mts_init(NULL), -1);
    EXPECT(mts_close(NULL), -1);
    EXPECT(mts_close(&stranger), -1);
    EXPECT(mts_put(stranger, &flag, buffer, &length), -2);
    EXPECT(mts_get(stranger, buffer, &length), -2);
    EXPECT(mts_getreqid(stranger, &reqid), -2);
    EXPECT(mts_setreqid(stranger, 101), -2);

    EXPECT(mts_put(sid, NULL, buffer, &length), -1);
    EXPECT(mts_put(sid, &flag, NULL, &length), -1);
    EXPECT(mts_put(sid, &flag, buffer, NULL), -1);
    EXPECT(mts_get(sid, NULL, &length), -1);
    EXPECT(mts_get(sid, buffer, NULL), -1);
    EXPECT(mts_getreqid(sid, NULL), -1);
    EXPECT(strcmp(mts_last_error(), "reqid is a null pointer"), 0);
    EXPECT(put(sid, '2', request), -4);
    EXPECT(put(sid, 0, request), -4);
    length = -1;
    EXPECT(mts_put(sid, &flag, buffer, &length), -1);
    EXPECT(mts_get(sid, buffer, &length), -1);
    length = 0;
    EXPECT(mts_put(sid, &flag, buffer, &length), -1);
    length = 513;
    EXPECT(mts_put(sid, &flag, buffer, &length), -3);

    EXPECT(mts_getreqid(sid, &reqid), -1);
    EXPECT(mts_setreqid(sid, 5000), -1);
    EXPECT(mts_setreqid(sid, -1), -1);
    length = sizeof buffer;
    EXPECT(mts_get(sid, buffer, &length), 3);

    /* A request that never gets its last record is never sent. */
    EXPECT(mts_init(&closed), 0);
    EXPECT(put(closed, '1', request), 0);
    EXPECT(mts_get(closed, buffer, &length), -1);
    EXPECT(mts_close(&closed), 0);
    EXPECT(mts_get(closed, buffer, &length), -2);
    EXPECT(mts_close(&closed), -1);
}

static void short_buffer(integer sid)
{
    integer sent, reqid;

    EXPECT(put(sid, '0', request), 0);
    EXPECT(mts_getreqid(sid, &sent), 0);
    EXPECT(sent > 100, 1);
    EXPECT(get(sid, 28), -3);
    EXPECT(length, 29);
    EXPECT(get(sid, 29), 1);
    EXPECT(got("05040001000F90100009000000000"), 1);
    EXPECT(get(sid, 0), -3);
    EXPECT(length, 5);
    EXPECT(mts_setreqid(sid, sent), 0);
    EXPECT(get(sid, 5), 0);
    EXPECT(got("short"), 1);
    EXPECT(mts_getreqid(sid, &reqid), 0);
    EXPECT(reqid, sent);
}

/* No host takes the sign-on. */
static void failed_put(integer sid)
{
    EXPECT(put(sid, '0', request), -1);
    EXPECT(get(sid, sizeof buffer), -1);
    EXPECT(put(sid, '1', request), 0);
    EXPECT(put(sid, '0', request), -1);
    EXPECT(put(sid, '1', request), -1);
}

/* Leaves a broadcast of two records after its first. */
static void half_a_broadcast(integer sid)
{
    EXPECT(mts_setreqid(sid, 99), 0);
    EXPECT(get(sid, sizeof buffer), 1);
}

/* Waits for the one broadcast, which the host sends only after the other session's request. */
static void *await_broadcast(void *sid)
{
    char record[512];
    integer rc, bytes;
    do {
        bytes = sizeof record;
        rc = mts_get(*(integer *)sid, record, &bytes);
    } while (rc == 3 || rc == 1);
    EXPECT(rc, 0);
    return NULL;
}

static void side_by_side(integer sid)
{
    pthread_t listener;
    integer other;

    EXPECT(mts_init(&other), 0);
    EXPECT(pthread_create(&listener, NULL, await_broadcast, &other), 0);
    short_buffer(sid);
    EXPECT(pthread_join(listener, NULL), 0);
    EXPECT(mts_close(&other), 0);
}

/* The gateway goes away between two calls, so the second writes to a dead socket. */
static void dead_gateway(integer sid)
{
    EXPECT(puts("ready") >= 0 && fflush(stdout) == 0, 1);
    EXPECT(getchar(), EOF);
    short_buffer(sid);
}

int main(int argc, char *argv[])
{
    integer sid;

    EXPECT(argc, 2);
    EXPECT(mts_init(&sid), 0);
    if (strcmp(argv[1], "arguments") == 0)
        arguments(sid);
    else if (strcmp(argv[1], "short-buffer") == 0)
        short_buffer(sid);
    else if (strcmp(argv[1], "failed-put") == 0)
        failed_put(sid);
    else if (strcmp(argv[1], "half-a-broadcast") == 0)
        half_a_broadcast(sid);
    else if (strcmp(argv[1], "side-by-side") == 0)
        side_by_side(sid);
    else if (strcmp(argv[1], "dead-gateway") == 0)
        dead_gateway(sid);
    else
        return 2;
    EXPECT(mts_close(&sid), 0);
    return 0;
}
