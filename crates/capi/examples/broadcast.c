/* Waits for a number of broadcasts, such as margin calls, and prints each record behind its id. */
#include <mts.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char *argv[])
{
    char buffer[MTS_RECORD_BYTES];
    int sid, length, reqid, left, rc;

    if (argc != 2) {
        fprintf(stderr, "usage: broadcast COUNT\n");
        return 2;
    }
    if (mts_init(&sid) != MTS_OK) {
        fprintf(stderr, "%s\n", mts_last_error());
        return 1;
    }

    /* A session that awaits no reply gets broadcasts. */
    for (left = atoi(argv[1]); left > 0;) {
        length = sizeof buffer;
        rc = mts_get(sid, buffer, &length);
        if (rc == MTS_NOT_YET)
            continue;
        if ((rc != MTS_OK && rc != MTS_MORE) || mts_getreqid(sid, &reqid) != MTS_OK) {
            fprintf(stderr, "%d: %s\n", rc, mts_last_error());
            break;
        }
        printf("%d %.*s\n", reqid, length, buffer);
        if (rc == MTS_OK)
            left--;
    }

    mts_close(&sid);
    return left > 0;
}
