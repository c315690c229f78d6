/*
 * libmts: the C interface to the TAIFEX clearing system, on a twclear member's gateway.
 *
 * The environment variable MTS_DIR names the member's folder. Every function may be called from
 * any thread. Calls on one session take turns, and never hold up another session.
 */
#ifndef MTS_H
#define MTS_H

#ifdef __cplusplus
extern "C" {
#endif

/* The specification's name for int. Define MTS_NO_INTEGER if your program has another use for it. */
#if !defined(integer) && !defined(MTS_NO_INTEGER)
typedef int integer;
#endif

#define MTS_OK 0            /* Done. From mts_get: this was the message's last record. */
#define MTS_MORE 1          /* mts_get: a record, and the message has more. */
#define MTS_UNKNOWN 2       /* Outcome unknown: the request may run, or have run. */
#define MTS_NOT_YET 3       /* mts_get: nothing has come yet. Call again. */
#define MTS_ERROR (-1)      /* See mts_last_error. */
#define MTS_NO_SESSION (-2) /* sid is not an open session. */
#define MTS_BAD_LENGTH (-3) /* mts_get: the buffer is too short. mts_put: the record is too long. */
#define MTS_BAD_FLAG (-4)   /* mts_put: the flag is neither '0' nor '1'. */

#define MTS_BROADCAST_ID 99  /* The request id of every broadcast, and of no request. */
#define MTS_RECORD_BYTES 512 /* No record is longer. */

/* Opens a session, and stores its number in *sid. Returns 0 or -1. */
int mts_init(int *sid);

/*
 * Closes the session *sid. Returns 0 or -1. Its requests go on, and their replies are kept. A
 * request that lacks its last record is dropped unsent.
 */
int mts_close(int *sid);

/*
 * Puts one record of *length bytes. *flag is '1' if more records of the same request follow, and
 * '0' on the last. Once that last call has returned 0, the request is on disk.
 *
 * Returns 0, -1, -2, -3 or -4; after a negative code the record has not been taken. Returns 2 if
 * the gateway was lost before it said whether it has the request.
 */
int mts_put(int sid, const char *flag, const char *buffer, int *length);

/*
 * Gets the next record of the reply to the request that was last put or chosen. When no reply is
 * awaited, gets the next record of the oldest unread broadcast. Waits up to 200 milliseconds.
 *
 * Set *length to the size of the buffer before each call. After 0 or 1 it is the length of the
 * record, which is not ended by a null. After -3 it is the size needed, and nothing is lost.
 *
 * Returns 0, 1, 2, 3, -1, -2 or -3. A request that was never sent gives -1.
 */
int mts_get(int sid, char *buffer, int *length);

/* Stores in *reqid the id of what was last put, chosen or got. Returns 0, -1 or -2. */
int mts_getreqid(int sid, int *reqid);

/*
 * Chooses the request whose reply mts_get is to give, whichever process put it, or with 99 the
 * broadcasts. Returns 0, -1 or -2.
 */
int mts_setreqid(int sid, int reqid);

/*
 * Not in the specification: why this thread's last call that returned 2 or a negative code did so,
 * in UTF-8. Never null. The text lasts until the thread's next such call.
 */
const char *mts_last_error(void);

#ifdef __cplusplus
}
#endif

#endif
