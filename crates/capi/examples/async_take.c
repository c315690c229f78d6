/* Prints the reply to a request that another process has sent. Exits 3 on "outcome unknown". */
#include <mts.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char *argv[])
{
    char buffer[MTS_RECORD_BYTES];
    int sid, length, rc;

    if (argc != 2) {
        fprintf(stderr, "usage: async_take ID\n");
        return 2;
    }
    if (mts_init(&sid) != MTS_OK) {
        fprintf(stderr, "%s\n", mts_last_error());
        return 1;
    }

    rc = mts_setreqid(sid, atoi(argv[1]));
    if (rc == MTS_OK) {
        do {
            length = sizeof buffer;
            rc = mts_get(sid, buffer, &length);
            if (rc == MTS_OK || rc == MTS_MORE)
                printf("%.*s\n", length, buffer);
        } while (rc == MTS_MORE || rc == MTS_NOT_YET);
    }

    if (rc != MTS_OK)
        fprintf(stderr, "%d: %s\n", rc, mts_last_error());
    mts_close(&sid);

    /* A change whose outcome is unknown must be looked up in the books, not simply sent again. */
    if (rc == MTS_UNKNOWN)
        return 3;
    return rc != MTS_OK;
}
