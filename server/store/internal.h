/* The inside of a store, for store.c, room.c and host.c. */
#ifndef SERVER_STORE_INTERNAL_H
#define SERVER_STORE_INTERNAL_H

#include "sql.h"

#include <pthread.h>

enum { READERS = 6, BUSY_MILLISECONDS = 30000 };

struct store {
    store_mode mode;
    path folder, scratch, work;
    int lock_file;
    bool has_lock;
    double last_sign_of_life;
    database writer, readers[READERS];
    int reader_count;
    pthread_mutex_t turnstile, writing, choosing;
    pthread_mutex_t reserving; /* guards the reserve; taken before `writing` */
    pthread_cond_t reader_free;
};

/* The writer, with no transaction begun. store_end gives it back. */
database *store_take_writer(store *s);

/* room.c */

/* Gives the database's file the blocks that the transaction in hand will need there, or fails it with 507. */
void room_allocate(database *db);
/* Gives a part of the reserve back to the disk. False if none is left. */
bool reserve_release(const store *s);
/* Takes as much of the reserve as the disk has room for, and returns the bytes that are still missing. */
double reserve_fill(const store *s);

/* host.c */

/* Locks the folder for this daemon, and notes the name of its host there. */
bool host_claim(store *s, api_problem *problem);
/* Fails with 409 if a daemon on another host is serving the folder. */
bool host_check(const store *s, api_problem *problem);
void host_release(store *s);

#endif
