// SPDX-License-Identifier: GPL-2.0-only
/* Reads an input as a line's settings, and then as things that happen to its engine. */
#include "rig.h"

#define ROOM		(2 * MEWTOCOL_MAX_FRAME)
#define MOST_STEPS	200

static const u32 times_us[] = { 0, 1, 100, 1700, 4100, 30000, 500000, 1100000, 60000000 };

/* The start of a frame is a known one, and the rest is the input's. */
static size_t take_message(const struct rig *rig, struct input *in, u8 *out, bool reply)
{
	static const char *const ascii[2][12] = {
		{ "", "%01#RD", "<01#RD", "%02#WD", "%01#RT", "%01#MD", "%EE#MG", "%FF#WD",
		  "%01#AB", "%AA#LC", "?0151", ">@00100#00MMRD" },
		{ "", "%01$RD", "<01$RD", "%02$WD", "%01$RT", "%01$MD", "%01!", "%01", "%02",
		  ">@00101", "?01D1FF", ">@00100$00MMRD" },
	};
	static const char *const modbus[] = {
		"", "\x01\x03", "\x01\x06", "\x02\x10", "\x01\x83", "\x01\x08", "\x01\x41",
		"\x01\x2b\x0e", "\x01\x18", "\x01\x17",
	};
	const char *start = "";
	size_t len;

	if (rig->engine.config.protocol == MEWTOCOL_PROTO_MEWTOCOL)
		start = take_one_of(in, ascii[reply]);
	else if (rig->engine.config.protocol == MEWTOCOL_PROTO_MODBUS)
		start = take_one_of(in, modbus);
	len = stpcpy((char *)out, start) - (char *)out;
	return len + take_bytes(in, out + len, ROOM - 32);
}

static struct mewtocol_request take_how(struct input *in, size_t len)
{
	static const u32 retries[] = { 0, 0, 1, 2, MEWTOCOL_MAX_RETRIES };
	struct mewtocol_request how = { .len = len };

	how.flags = take_byte(in);
	how.reply_len = take_size(in);
	how.reply_max = how.reply_len + take_size(in);
	how.timeout_us = take_one_of(in, times_us);
	how.expiry_ms = take_one_of(in, times_us) / 1000;
	how.retries = take_one_of(in, retries);
	return how;
}

static void submit(struct rig *rig, struct input *in)
{
	unsigned int index = take_byte(in) % RIG_REQUESTS;
	struct mew_request *req;
	u8 message[ROOM];
	size_t len;

	if (rig->requests[index]) {
		mew_cancel(&rig->engine, rig->requests[index], rig->now);
		return;
	}
	len = take_message(rig, in, message, false);
	req = calloc(1, sizeof(*req));
	req->how = take_how(in, len);
	req->how.tag = index;
	req->message = exact_copy(message, len);
	req->reply = malloc(req->how.reply_max);
	if (mew_submit(&rig->engine, &rig->clients[index % RIG_CLIENTS], req, rig->now)) {
		rig_free_request(req);
		return;
	}
	rig->requests[index] = req;
	rig->live_requests++;
}

static size_t take_setup(const struct rig *rig, struct input *in, u8 *out)
{
	size_t len = 0;

	for (unsigned int count = take_byte(in) % 3; count; count--) {
		size_t size = take_message(rig, in, out + len + 2, false);

		out[len] = size + (take_byte(in) == 0xff);
		out[len + 1] = size >> 8;
		len += 2 + size;
	}
	return len;
}

static void add_poll(struct rig *rig, struct input *in)
{
	static const u8 description[256];
	unsigned int index = take_byte(in) % RIG_POLLS;
	struct mew_poll *poll;
	u8 bytes[2 * ROOM];
	size_t len;

	if (rig->polls[index]) {
		rig_remove_poll(rig, index);
		return;
	}
	poll = calloc(1, sizeof(*poll));
	len = take_message(rig, in, bytes, false);
	poll->message = exact_copy(bytes, len);
	poll->how.request = take_how(in, len);
	poll->how.request.flags ^= MEWTOCOL_REQ_REPEATABLE;
	poll->reply = malloc(poll->how.request.reply_max);
	poll->how.setup_len = take_setup(rig, in, bytes);
	poll->setup = exact_copy(bytes, poll->how.setup_len);
	poll->how.period_us = take_one_of(in, times_us);
	poll->how.runs = take_byte(in) % 4;
	poll->how.compare_from = take_byte(in) % 16;
	poll->how.description_len = take_byte(in);
	if (mew_add_poll(&rig->engine, poll, description, rig->now)) {
		rig_free_poll(poll);
		return;
	}
	rig->polls[index] = poll;
	rig->live_polls++;
}

/* In two pieces, with a pause between them, and perhaps with a flagged byte. */
static void deliver(struct rig *rig, struct input *in, const u8 *data, size_t len)
{
	unsigned int how = take_byte(in);
	size_t cut = how & 1 && len ? take_size(in) % len : 0;

	if (cut) {
		rig_receive(rig, data, cut, UINT32_MAX);
		rig->now += take_one_of(in, times_us) * 1000ULL;
		rig_run(rig, how & 4 ? 0 : rig->now);
	}
	rig_receive(rig, data + cut, len - cut, how & 2 ? take_byte(in) : UINT32_MAX);
}

static void receive_bytes(struct rig *rig, struct input *in)
{
	u8 bytes[ROOM];

	deliver(rig, in, bytes, take_bytes(in, bytes, sizeof(bytes)));
}

static void receive_frames(struct rig *rig, struct input *in)
{
	unsigned int how = take_byte(in);
	u8 bytes[4 * ROOM];
	size_t len = 0;

	for (unsigned int i = 0; i <= how % 4; i++)
		len += seal_frame(rig->engine.config.protocol, bytes + len,
				  take_message(rig, in, bytes + len, !(how & 8)), how & 16);
	deliver(rig, in, bytes, len);
}

static void receive_echo(struct rig *rig, struct input *in)
{
	u8 bytes[MEWTOCOL_MAX_FRAME];

	deliver(rig, in, memcpy(bytes, rig->last_sent, sizeof(bytes)), rig->last_sent_len);
}

static void pass_time(struct rig *rig, struct input *in)
{
	rig->now += take_one_of(in, times_us) * 1000ULL;
}

static void reach_deadline(struct rig *rig, struct input *in)
{
	(void)in;
	if (rig->wake_ns != MEW_NEVER && rig->wake_ns > rig->now)
		rig->now = rig->wake_ns;
}

static void set_speed(struct rig *rig, struct input *in)
{
	static const u32 bauds[] = { 9600, 115200, 0, 1, 300, 19200, UINT32_MAX };
	u32 baud = take_one_of(in, bauds);

	mew_set_speed(&rig->engine, baud, 7 + take_byte(in) % 6);
}

static void disturb(struct rig *rig, struct input *in)
{
	static const u32 rooms[] = { UINT32_MAX, 0, 1, 7, 64 };
	unsigned int what = take_byte(in) % 8;

	if (what == 0) {
		mew_reset(&rig->engine, rig->now);
		rig->framed = rig->received;
	} else if (what == 1) {
		mew_distrust(&rig->engine);
	} else if (what == 2) {
		set_speed(rig, in);
	} else if (what == 3) {
		rig->port_stuck = !rig->port_stuck;
		/* Every other stall is that of a driver that cannot drop bytes. */
		rig->port_keeps ^= !rig->port_stuck;
	} else {
		rig->port_room = take_one_of(in, rooms);
	}
}

static void configure(struct rig *rig, unsigned int protocol, struct input *in)
{
	struct mewtocol_config config = { .protocol = protocol };
	unsigned int flags = take_byte(in);

	config.flags = flags & 7;
	if (flags & 8) {
		config.gap_us = take_one_of(in, times_us);
		config.turnaround_us = take_one_of(in, times_us);
		config.guard_us = take_one_of(in, times_us);
		config.slack_us = take_one_of(in, times_us);
	}
	if (protocol == MEWTOCOL_PROTO_GENERAL) {
		config.end = take_byte(in) % 5;
		config.silence_us = config.end == MEWTOCOL_END_SILENCE ? 2000 : 0;
	}
	if (mew_configure(&rig->engine, &config)) {
		config = (struct mewtocol_config){ .protocol = protocol };
		require(!mew_configure(&rig->engine, &config));
	}
	set_speed(rig, in);
}

void fuzz_engine(unsigned int protocol, struct input in)
{
	static void (*const steps[])(struct rig *rig, struct input *in) = {
		submit, add_poll, receive_bytes, receive_frames, receive_echo, pass_time,
		reach_deadline, disturb,
	};
	unsigned int ending = take_byte(&in);
	struct rig *rig = rig_start();

	configure(rig, protocol, &in);
	for (int i = 0; i < MOST_STEPS && in.left; i++) {
		unsigned int step = take_byte(&in);

		steps[step % ARRAY_SIZE(steps)](rig, &in);
		rig_run(rig, step & 0x80 ? 0 : rig->now);
	}
	rig_finish(rig, !(ending & 1), ending & 2);
}
