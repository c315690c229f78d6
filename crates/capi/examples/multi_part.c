/* Sends its arguments as the records of one request, as C09 and E11 need, and prints the reply. */
#include <mts.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char *argv[])
{
    char buffer[MTS_RECORD_BYTES];
    int sid, length, part, rc = MTS_OK;

    if (argc < 2) {
        fprintf(stderr, "usage: multi_part RECORD...\n");
        return 2;
    }
    if (mts_init(&sid) != MTS_OK) {
        fprintf(stderr, "%s\n", mts_last_error());
        return 1;
    }

    /* Nothing is sent before the record whose flag is '0'. */
    for (part = 1; part < argc && rc == MTS_OK; part++) {
        char flag = part + 1 < argc ? '1' : '0';
        length = (int)strlen(argv[part]);
        rc = mts_put(sid, &flag, argv[part], &length);
    }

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
