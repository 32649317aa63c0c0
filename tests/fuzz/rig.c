// SPDX-License-Identifier: GPL-2.0-only
#include "rig.h"

/* Far more than eight requests with all their tries, probes and frames can take */
#define MOST_WAKE_UPS	100000

static struct rig *rig_of(struct mew_engine *e)
{
	return container_of(e, struct rig, engine);
}

static u32 port_write(struct mew_engine *e, const u8 *data, u32 len)
{
	struct rig *rig = rig_of(e);

	require(len <= MEWTOCOL_MAX_FRAME);
	free(exact_copy(data, len));
	len = min_t(u32, len, rig->port_room);
	if (rig->port_stuck)
		rig->port_held += len;
	return len;
}

static bool port_unsent(struct mew_engine *e)
{
	return rig_of(e)->port_stuck && rig_of(e)->port_held;
}

static void port_discard(struct mew_engine *e)
{
	if (!rig_of(e)->port_keeps)
		rig_of(e)->port_held = 0;
}

static struct mew_station *new_station(struct mew_engine *e)
{
	/* Memory runs out whenever the port is full, which costs the input nothing. */
	return rig_of(e)->port_room ? calloc(1, sizeof(struct mew_station)) : NULL;
}

void rig_free_request(struct mew_request *req)
{
	free((void *)req->message);
	free(req->reply);
	free(req);
}

static void done(struct mew_engine *e, struct mew_request *req)
{
	const struct mewtocol_record *result = &req->result;
	struct rig *rig = rig_of(e);

	require(rig->requests[result->tag] == req);
	require(result->status <= MEWTOCOL_GONE);
	require(result->len <= req->how.reply_max);
	require(result->tries <= 1 + req->how.retries);
	if (result->status == MEWTOCOL_OK) {
		require(result->flags & MEWTOCOL_REC_SENT);
		require(!result->frames || !req->how.reply_len || result->len == req->how.reply_len);
	} else {
		require(result->status == MEWTOCOL_DEVICE_ERROR || !result->len);
	}
	if (result->status == MEWTOCOL_EXPIRED)
		require(!(result->flags & MEWTOCOL_REC_SENT));

	if (rig->waiter) {
		rig->waiter->result = *result;
		if (result->len)
			memcpy((void *)(uintptr_t)rig->waiter->reply, req->reply, result->len);
		rig->waiter = NULL;
	}
	rig->requests[result->tag] = NULL;
	rig->live_requests--;
	rig_free_request(req);
}

static void check_sound(const struct rig *rig, const struct mew_frame *frame)
{
	unsigned int protocol = rig->engine.config.protocol;
	u8 sealed[MEWTOCOL_MAX_FRAME + 8];

	require(!frame->flagged);
	require(frame->skip + frame->message_len <= frame->len);
	if (protocol == MEWTOCOL_PROTO_GENERAL || frame->flags & MEWTOCOL_REC_UNCHECKED)
		return;
	memcpy(sealed, frame->data, frame->message_len);
	require(seal_frame(protocol, sealed, frame->message_len, frame->flags & MEWTOCOL_REC_MORE) ==
		frame->len);
	require(!memcmp(sealed, frame->data, frame->len));
}

static void frame_seen(struct mew_engine *e, const struct mew_frame *frame)
{
	struct rig *rig = rig_of(e);
	struct mewtocol_record record;
	const u8 *data;

	require(frame->len && frame->len <= MEWTOCOL_MAX_FRAME);
	if (frame->flags & MEWTOCOL_REC_SENT) {
		memcpy(rig->last_sent, frame->data, frame->len);
		rig->last_sent_len = frame->len;
		return;
	}
	rig->framed += frame->len;
	if (frame->status == MEWTOCOL_OK)
		check_sound(rig, frame);
	data = mew_frame_record(frame, &record);
	require(data >= frame->data && record.len <= frame->len - (data - frame->data));
}

static void station_changed(struct mew_engine *e, const struct mew_station *station)
{
	(void)e;
	require(!(station->state & MEWTOCOL_STATE_UP) != !(station->state & MEWTOCOL_STATE_DOWN));
}

static void slot_changed(struct mew_engine *e, u32 slot)
{
	const struct mewtocol_slot_copy *copy = mew_cache_slot(e->cache, slot);

	require(copy->id);
	require((u64)copy->data + copy->len <= copy->description);
	require((u64)copy->description + copy->description_len < MEW_CACHE_SIZE);
	require(copy->freshness != MEWTOCOL_FRESH || (copy->time_ns && !copy->status && !e->gone));
}

void rig_free_poll(struct mew_poll *poll)
{
	free((void *)poll->message);
	free((void *)poll->setup);
	free(poll->reply);
	free(poll);
}

static void poll_removed(struct mew_engine *e, struct mew_poll *poll)
{
	rig_of(e)->live_polls--;
	rig_free_poll(poll);
}

static const struct mew_host callbacks = {
	.write = port_write,
	.unsent = port_unsent,
	.discard = port_discard,
	.new_station = new_station,
	.done = done,
	.frame = frame_seen,
	.station_changed = station_changed,
	.slot_changed = slot_changed,
	.poll_removed = poll_removed,
};

struct rig *rig_start(void)
{
	static u64 mapping[MEW_CACHE_SIZE / sizeof(u64)];
	static struct rig rig;

	/* Clearing it all would take most of the time, and only the slots are read back. */
	memset(mapping, 0, sizeof(struct mewtocol_cache_header) +
			   RIG_POLLS * sizeof(struct mewtocol_slot));
	memset(&rig, 0, sizeof(rig));
	rig.now = 1;
	rig.port_room = UINT32_MAX;
	rig.cache.base = (u8 *)mapping;
	mew_init(&rig.engine, &callbacks, rig.now);
	mew_set_cache(&rig.engine, &rig.cache);
	for (int i = 0; i < RIG_CLIENTS; i++)
		mew_client_init(&rig.clients[i]);
	return &rig;
}

void rig_run(struct rig *rig, u64 settled)
{
	rig->wake_ns = mew_run(&rig->engine, rig->now, settled);
	/* A host that is asked to come back at once, with nothing new to say, would spin. */
	require(rig->wake_ns > settled);
	require(rig->wake_ns != MEW_NEVER || !rig->live_requests);
	require(rig->engine.gone || rig->received == rig->framed + rig->engine.rx.len);
}

void rig_receive(struct rig *rig, const u8 *data, u32 len, u32 flagged_at)
{
	u8 *copy = exact_copy(data, len), *flags = flagged_at < len ? calloc(1, len) : NULL;

	if (flags)
		flags[flagged_at] = 1;
	rig->received += len;
	mew_receive(&rig->engine, copy, flags, len, rig->now);
	free(flags);
	free(copy);
}

void rig_remove_poll(struct rig *rig, unsigned int index)
{
	if (rig->polls[index])
		mew_remove_poll(&rig->engine, rig->polls[index], rig->now);
	rig->polls[index] = NULL;
}

static void remove_polls(struct rig *rig)
{
	for (unsigned int i = 0; i < RIG_POLLS; i++)
		rig_remove_poll(rig, i);
}

static void wait_until_idle(struct rig *rig)
{
	unsigned int wake_ups = 0;

	remove_polls(rig);
	rig->port_room = UINT32_MAX;
	rig->port_stuck = false;
	for (rig_run(rig, rig->now); rig->wake_ns != MEW_NEVER; rig_run(rig, rig->now)) {
		require(wake_ups++ < MOST_WAKE_UPS);
		rig->now = rig->wake_ns;
	}
	require(!rig->live_requests && !rig->live_polls);
}

void rig_finish(struct rig *rig, bool wait, bool can_write)
{
	struct list_head *pos, *next;

	if (wait)
		wait_until_idle(rig);
	mew_shutdown(&rig->engine, rig->now, can_write);
	require(!rig->live_requests);
	for (unsigned int i = 0; i < RIG_POLLS; i++)
		require(!rig->polls[i] ||
			mew_cache_slot(&rig->cache, rig->polls[i]->how.slot)->freshness ==
			MEWTOCOL_STALE);
	remove_polls(rig);
	require(!rig->live_polls);
	list_for_each_safe(pos, next, &rig->engine.stations)
		free(container_of(pos, struct mew_station, node));
}
