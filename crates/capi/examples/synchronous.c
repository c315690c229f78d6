/* Asks for the business day and the state of settlement (0303), and prints the reply. */
#include <mts.h>
#include <stdio.h>

int main(int argc, char *argv[])
{
    char buffer[MTS_RECORD_BYTES], flag = '0';
    int sid, length, rc;

    if (argc != 2) {
        fprintf(stderr, "usage: synchronous MEMBER\n");
        return 2;
    }
    if (mts_init(&sid) != MTS_OK) {
        fprintf(stderr, "%s\n", mts_last_error());
        return 1;
    }

    /* Transaction, source and destination, and then the data. */
    length = snprintf(buffer, sizeof buffer, "0303%-7.7s0001000%s", argv[1], "11111111");
    rc = mts_put(sid, &flag, buffer, &length);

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
    return rc != MTS_OK;
}
