/* Sends each argument from a thread and session of its own, and prints each reply's last record. */
#include <mts.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#define MOST_THREADS 32

struct job {
    pthread_t thread;
    const char *request;
    char record[MTS_RECORD_BYTES];
    int length;
    int rc;
};

static int call(int sid, struct job *job)
{
    char flag = '0';
    int length = (int)strlen(job->request);
    int rc = mts_put(sid, &flag, job->request, &length);

    if (rc != MTS_OK)
        return rc;
    do {
        job->length = sizeof job->record;
        rc = mts_get(sid, job->record, &job->length);
    } while (rc == MTS_MORE || rc == MTS_NOT_YET);
    return rc;
}

static void *work(void *argument)
{
    struct job *job = argument;
    int sid;

    job->rc = mts_init(&sid);
    if (job->rc == MTS_OK) {
        job->rc = call(sid, job);
        mts_close(&sid);
    }
    /* The reason belongs to the thread that failed. */
    if (job->rc != MTS_OK)
        fprintf(stderr, "%d: %s\n", job->rc, mts_last_error());
    return NULL;
}

int main(int argc, char *argv[])
{
    static struct job jobs[MOST_THREADS];
    int count = argc - 1, index, failed = 0;

    if (count < 1 || count > MOST_THREADS) {
        fprintf(stderr, "usage: threads RECORD... (at most %d)\n", MOST_THREADS);
        return 2;
    }
    for (index = 0; index < count; index++) {
        jobs[index].request = argv[index + 1];
        if (pthread_create(&jobs[index].thread, NULL, work, &jobs[index]) != 0)
            return 1;
    }
    for (index = 0; index < count; index++) {
        pthread_join(jobs[index].thread, NULL);
        if (jobs[index].rc == MTS_OK)
            printf("%.*s\n", jobs[index].length, jobs[index].record);
        else
            failed = 1;
    }
    return failed;
}
