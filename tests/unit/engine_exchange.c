// SPDX-License-Identifier: GPL-2.0-only
/* MEWTOCOL-COM exchanges: matching, long messages, timing and turns. */

#include "sim_fixture.h"

#define READ		"%01#RDD0000000000"
#define WRITE		"%01#WDD00000000000500"
#define SEND_REQUEST	"%0124&\r"

static char *words(struct sim *sim, const char *start, u32 first, u32 count)
{
	char *text = sim_alloc(sim, strlen(start) + 4 * (size_t)count + 1);
	int len = sprintf(text, "%s", start);

	while (count--)
		len += sprintf(text + len, "%04X", first++);
	return text;
}

TEST_F(line, a_reply_must_fit_in_station_code_length_and_form)
{
	struct sim *sim = self->sim;
	struct sim_job *job = sim_submit(sim, 0, READ, .reply_len = 10);

	sim_reply(sim, "%02$RD0700");
	sim_reply(sim, "%EE$RD0700");
	sim_reply(sim, "%02!61");
	sim_reply(sim, "%01$RC0700");
	sim_reply(sim, "%010700");
	EXPECT_EQ(SIM_PENDING, job->result.status);
	sim_reply(sim, "%01$RD6400");
	EXPECT_STREQ("%01$RD6400", job->reply);
	EXPECT_EQ(5, job->result.other_frames);
	EXPECT_EQ(5, sim->heard_count);

	job = sim_submit(sim, 0, "%02#RDD0000000000", .reply_len = 10);
	sim_reply(sim, "%02$RD64000000");
	EXPECT_EQ(MEWTOCOL_BAD_REPLY, job->result.status);
	job = sim_submit(sim, 0, "%03#RDD0000000001", .reply_len = 14);
	sim_reply(sim, "%03$RD6400");
	EXPECT_EQ(MEWTOCOL_BAD_REPLY, job->result.status);
	job = sim_submit(sim, 0, "%04#RDD0000000000", .flags = MEWTOCOL_REQ_HEX_REPLY);
	sim_reply(sim, "%04$RD6G00");
	EXPECT_EQ(MEWTOCOL_BAD_REPLY, job->result.status);
	job = sim_submit(sim, 0, "%05#RDD0000000000", .reply_max = 9);
	sim_reply(sim, "%05$RD6400");
	EXPECT_EQ(MEWTOCOL_TOO_LONG, job->result.status);
	EXPECT_EQ(0, job->result.len);
}

TEST_F(line, bytes_from_before_the_request_are_never_its_reply)
{
	struct sim *sim = self->sim;
	struct sim_job *job;

	sim_say(sim, "%01$RD64");
	job = sim_submit(sim, 0, READ);
	ASSERT_SENDS(sim, READ);
	sim_say(sim, "0014\r");
	EXPECT_EQ(SIM_PENDING, job->result.status);

	sim_submit(sim, 0, READ);
	job = sim_submit(sim, 0, "%01#RDD0000100001");
	sim_reply(sim, "%01$RD0000");
	sim_say(sim, "%01$RD640014\r%01$RD640014\r");
	EXPECT_EQ(SIM_PENDING, job->result.status);
}

TEST_F(line, a_long_read_takes_38_frames_even_with_an_echo)
{
	struct sim *sim = self->sim;
	struct sim_job *job = sim_submit(sim, 0, "%01#RDD0000000999", .reply_len = 4006);
	struct sim_job *other = sim_submit(sim, 1, "%01#RT");

	sim_say(sim, sim_await(sim));
	for (u32 i = 0; i < 37; i++) {
		sim_say(sim, sim_seal(sim, words(sim, i ? "%01" : "%01$RD", 27 * i, 27), "&\r"));
		ASSERT_STREQ(SEND_REQUEST, sim_await(sim));
		sim_say(sim, SEND_REQUEST);
	}
	sim_reply(sim, words(sim, "%01", 999, 1));
	EXPECT_STREQ(words(sim, "%01$RD", 0, 1000), job->reply);
	EXPECT_EQ(38, job->result.frames);
	EXPECT_EQ(38, sim->engine.counters.echoes);
	EXPECT_EQ(0, sim->heard_count);
	ASSERT_SENDS(sim, "%01#RT");
	EXPECT_EQ(SIM_PENDING, other->result.status);
}

TEST_F(line, a_long_write_is_split_as_the_manual_shows_even_with_an_echo)
{
	struct sim *sim = self->sim;
	struct sim_job *job = sim_submit(sim, 0, words(sim, "%01#WDD0000000999", 0, 1000));

	for (u32 i = 0; i < 37; i++) {
		const char *frame = sim_seal(sim, i ? words(sim, "%01", 27 * i - 3, 27) :
						      words(sim, "%01#WDD0000000999", 0, 24), "&\r");

		ASSERT_STREQ(frame, sim_await(sim));
		sim_say(sim, frame);
		ASSERT_STREQ("", sim_sent(sim));
		sim_say(sim, SEND_REQUEST);
	}
	ASSERT_SENDS(sim, words(sim, "%01", 996, 4));
	sim_say(sim, "%01$WD13\r");
	EXPECT_EQ(MEWTOCOL_OK, job->result.status);
}

TEST_F(line, the_long_header_carries_507_words_in_a_frame_and_is_remembered)
{
	struct mewtocol_station station = { .station = 1 };
	struct sim *sim = self->sim;

	EXPECT_EQ(NULL, sim_submit(sim, 0, words(sim, "<01#WDD0000000507", 0, 508),
				   .flags = MEWTOCOL_REQ_ONE_FRAME));
	EXPECT_EQ(EMSGSIZE, errno);
	sim_submit(sim, 0, words(sim, "<01#WDD0000000506", 0, 507),
		   .flags = MEWTOCOL_REQ_ONE_FRAME);
	EXPECT_EQ(2048, strlen(sim_await(sim)));
	sim_reply(sim, "<01$WD");
	ASSERT_EQ(0, mew_get_station(&sim->engine, &station, sim->now));
	EXPECT_EQ(MEWTOCOL_STATE_UP | MEWTOCOL_STATE_LONG_FRAMES, station.state);
}

TEST_F(line, one_bad_frame_spoils_a_long_read_and_it_is_aborted)
{
	struct sim *sim = self->sim;
	struct sim_job *job = sim_submit(sim, 0, "%01#RDD0000000599");

	sim_await(sim);
	sim_say(sim, sim_seal(sim, words(sim, "%01$RD", 0, 27), "&\r"));
	sim_await(sim);
	sim_say_flagged(sim, sim_seal(sim, words(sim, "%01", 27, 27), "&\r"), 50);
	ASSERT_STREQ("%01#AB04\r", sim_await(sim));
	EXPECT_EQ(MEWTOCOL_BAD_PARITY, job->result.status);
	EXPECT_EQ(0, job->result.len);
}

TEST_F(line, a_reply_that_must_be_one_frame_is_not_joined)
{
	struct sim *sim = self->sim;
	struct sim_job *job = sim_submit(sim, 0, "%01#RDD0000000001",
					 .flags = MEWTOCOL_REQ_ONE_FRAME);

	sim_await(sim);
	sim_say(sim, sim_seal(sim, "%01$RD0000", "&\r"));
	ASSERT_STREQ("%01#AB04\r", sim_await(sim));
	EXPECT_EQ(MEWTOCOL_BAD_REPLY, job->result.status);
}

TEST_F(line, a_cancelled_transfer_is_aborted_and_the_next_request_works)
{
	struct sim *sim = self->sim;
	struct sim_job *job = sim_submit(sim, 0, "%01#RDD0000000599", REPEAT_ONCE);
	struct sim_job *next = sim_submit(sim, 1, READ, REPEAT_ONCE);
	u64 aborted_ns;

	sim_await(sim);
	sim_cancel(sim, job);
	EXPECT_STREQ("", sim_sent(sim));
	sim_say(sim, sim_seal(sim, words(sim, "%01$RD", 0, 27), "&\r"));
	ASSERT_STREQ("%01#AB04\r", sim_await(sim));
	aborted_ns = sim->now;
	EXPECT_EQ(MEWTOCOL_CANCELLED, job->result.status);

	ASSERT_SENDS(sim, READ);
	EXPECT_GE(sim->now, aborted_ns + 30 * SIM_MS);
	sim_say(sim, "%01!4302\r");
	ASSERT_SENDS(sim, READ);
	sim_reply(sim, "%01$RD6400");
	EXPECT_STREQ("%01$RD6400", next->reply);
	EXPECT_EQ(2, next->result.tries);
}

TEST_F(line, a_write_is_sent_once_whatever_becomes_of_it)
{
	static const char *const replies[] = { "", "%01$WD14\r", "%01!4302\r", "%01!4001\r" };

	for (u32 i = 0; i < ARRAY_SIZE(replies); i++) {
		struct sim *sim = sim_new(NULL, 9600);
		struct sim_job *job = sim_submit(sim, 0, WRITE);

		ASSERT_SENDS(sim, WRITE);
		sim_say(sim, replies[i]);
		EXPECT_STREQ("", sim_await(sim));
		EXPECT_NE(MEWTOCOL_OK, job->result.status);
		EXPECT_NE(SIM_PENDING, job->result.status);
		EXPECT_EQ(MEWTOCOL_REC_SENT, job->result.flags);
		sim_free(sim);
	}
}

/* The '&' is outside the BCC, so one stray byte can make it. */
TEST_F(line, a_write_that_was_confirmed_is_never_called_refused)
{
	struct sim *sim = self->sim;
	struct sim_job *job = sim_submit(sim, 0, WRITE);

	sim_await(sim);
	sim_say(sim, "%01$WD13&\r");
	sim_await(sim);
	sim_say(sim, "%01!4302\r");
	EXPECT_EQ(MEWTOCOL_BAD_REPLY, job->result.status);

	job = sim_submit(sim, 0, "%02#WCSY00101", .reply_len = 6);
	sim_await(sim);
	sim_say(sim, sim_seal(sim, "%02$WC", "&\r"));
	ASSERT_SENDS(sim, "%02#AB");
	EXPECT_EQ(MEWTOCOL_BAD_REPLY, job->result.status);
}

TEST_F(line, the_time_out_allows_for_both_frames_on_the_wire)
{
	struct sim *sim = self->sim;
	struct sim_job *job = sim_submit(sim, 0, "<01#RDD0000000508", .reply_len = 2042,
					 .timeout_us = 100000);

	sim_wait(sim, (20 + 2045ULL) * sim->engine.char_ns + 99 * SIM_MS);
	EXPECT_EQ(SIM_PENDING, job->result.status);
	sim_wait(sim, 6 * SIM_MS);
	EXPECT_EQ(MEWTOCOL_TIMEOUT, job->result.status);
}

TEST_F(line, no_time_out_is_called_while_bytes_may_wait_in_the_port)
{
	struct sim *sim = self->sim;
	struct sim_job *job = sim_submit(sim, 0, READ, .reply_len = 10);

	sim->now += 900 * SIM_MS;
	EXPECT_LE(mew_run(&sim->engine, sim->now, 0), sim->now);
	sim_say(sim, "%01$RD640014\r");
	EXPECT_EQ(MEWTOCOL_OK, job->result.status);
}

TEST_F(line, a_time_out_says_what_was_heard)
{
	struct sim *sim = self->sim;
	struct sim_job *job = sim_submit(sim, 0, READ);

	sim_say_flagged(sim, "\xf8\x80\xfe", 1);
	sim_wait(sim, 2000 * SIM_MS);
	EXPECT_EQ(MEWTOCOL_TIMEOUT, job->result.status);
	EXPECT_EQ(3, job->result.noise_bytes);
	EXPECT_EQ(1, job->result.parity_bytes);
}

TEST(the_pause_before_sending_is_kept_before_every_frame)
{
	struct sim *sim = sim_new(&(struct mewtocol_config){ .gap_us = 5000 }, 9600);
	u64 heard_ns;

	sim_submit(sim, 0, "%01#RDD0000000599");
	sim_await(sim);
	sim_wait(sim, 200 * SIM_MS);
	sim_say(sim, sim_seal(sim, words(sim, "%01$RD", 0, 27), "&\r"));
	heard_ns = sim->now;
	ASSERT_STREQ(SEND_REQUEST, sim_await(sim));
	EXPECT_EQ(heard_ns + 5 * SIM_MS, sim->sent_ns);
	sim_free(sim);
}

TEST_F(line, a_broadcast_succeeds_at_once_and_is_followed_by_quiet)
{
	struct sim *sim = self->sim;
	struct sim_job *job = sim_submit(sim, 0, "%FF#WCSY00101");
	u64 began_ns = sim->now;

	EXPECT_EQ(MEWTOCOL_OK, job->result.status);
	ASSERT_SENDS(sim, "%FF#WCSY00101");
	sim_submit(sim, 0, READ);
	ASSERT_SENDS(sim, READ);
	EXPECT_EQ(began_ns + 16ULL * sim->engine.char_ns + 30 * SIM_MS, sim->sent_ns);
}

TEST_F(line, clients_take_turns)
{
	static const char order[] = "1123121";
	struct sim *sim = self->sim;
	char message[16];

	for (const char *c = "1111223"; *c; c++) {
		sprintf(message, "%%0%c#RT", *c);
		sim_submit(sim, *c - '0', message);
	}
	for (const char *c = order; *c; c++) {
		sprintf(message, "%%0%c#RT", *c);
		ASSERT_SENDS(sim, message);
		message[3] = '$';
		sim_reply(sim, message);
	}
}

TEST_F(line, a_short_write_is_continued)
{
	struct sim *sim = self->sim;

	sim->room = 5;
	sim_submit(sim, 0, READ);
	EXPECT_STREQ("%01#R", sim_sent(sim));
	sim->room = 100;
	EXPECT_STREQ("DD000000000055\r", sim_await(sim));
}

TEST_F(line, shutting_down_aborts_a_transfer_and_ends_every_request)
{
	struct sim *sim = self->sim;
	struct sim_job *running = sim_submit(sim, 0, words(sim, "%01#WDD0000000099", 0, 100));
	struct sim_job *queued = sim_submit(sim, 1, WRITE);

	sim_await(sim);
	mew_shutdown(&sim->engine, sim->now, true);
	EXPECT_STREQ("%01#AB04\r", sim_sent(sim));
	EXPECT_EQ(MEWTOCOL_GONE, running->result.status);
	EXPECT_EQ(MEWTOCOL_REC_SENT, running->result.flags);
	EXPECT_EQ(MEWTOCOL_GONE, queued->result.status);
	EXPECT_EQ(0, queued->result.flags);
	EXPECT_EQ(NULL, sim_submit(sim, 0, READ));
	EXPECT_EQ(ENODEV, errno);
}

TEST_HARNESS_MAIN
