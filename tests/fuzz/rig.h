/* SPDX-License-Identifier: GPL-2.0-only */
/* A host for the engine that checks all that the engine tells it. */
#ifndef TESTS_FUZZ_RIG_H
#define TESTS_FUZZ_RIG_H

#include "engine/engine.h"
#include "fuzz.h"

#define RIG_CLIENTS	3
#define RIG_REQUESTS	8
#define RIG_POLLS	4

struct rig {
	struct mew_engine engine;
	struct mew_cache cache;
	struct mew_client clients[RIG_CLIENTS];
	/* Each is freed as it ends, so a second end is a use after free. */
	struct mew_request *requests[RIG_REQUESTS];
	struct mew_poll *polls[RIG_POLLS];
	unsigned int live_requests, live_polls;
	u64 now, wake_ns;
	/* If set, gets the result and the reply of the next request that ends. */
	struct mewtocol_exchange *waiter;

	u32 port_room;		/* for each write */
	bool port_stuck, port_keeps;
	u32 port_held;
	u8 last_sent[MEWTOCOL_MAX_FRAME];
	u32 last_sent_len;
	u64 received, framed;	/* bytes */
};

struct rig *rig_start(void);
void rig_run(struct rig *rig, u64 settled);
void rig_receive(struct rig *rig, const u8 *data, u32 len, u32 flagged_at);
void rig_free_request(struct mew_request *req);
void rig_free_poll(struct mew_poll *poll);
void rig_remove_poll(struct rig *rig, unsigned int index);
/* With @wait, every request must come to its end unaided. */
void rig_finish(struct rig *rig, bool wait, bool can_write);

#endif
