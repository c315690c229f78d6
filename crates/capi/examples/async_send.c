/* Sends one record, prints the request's id and exits. async_take gets the reply by that id. */
#include <mts.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char *argv[])
{
    char flag = '0';
    int sid, length, reqid, rc;

    if (argc != 2) {
        fprintf(stderr, "usage: async_send RECORD\n");
        return 2;
    }
    if (mts_init(&sid) != MTS_OK) {
        fprintf(stderr, "%s\n", mts_last_error());
        return 1;
    }

    length = (int)strlen(argv[1]);
    rc = mts_put(sid, &flag, argv[1], &length);
    if (rc == MTS_OK)
        rc = mts_getreqid(sid, &reqid);

    if (rc == MTS_OK)
        printf("%d\n", reqid);
    else
        fprintf(stderr, "%d: %s\n", rc, mts_last_error());
    mts_close(&sid);
    return rc != MTS_OK;
}
