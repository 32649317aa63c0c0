// SPDX-License-Identifier: GPL-2.0-only
/* Faults that users of other Modbus software have met, on every kind of port, at 9600 baud. */
#include "timing.h"

#define GAP_NS		(4010 * WIRE_US)

/* Messages, and then frames. */
#define READ		"010300000001"
#define READ_NEXT	"010300010001"
#define READ_OTHER	"020300000001"
#define WRITE		"010600010055"
#define IS_42		"010302002A"
#define OTHER_IS_7	"0203020007"
#define F_READ		READ "840A"
#define F_READ_OTHER	READ_OTHER "8439"
#define F_42		IS_42 "399B"
#define F_OTHER_7	OTHER_IS_7 "BD86"

RIG_FIXTURE(modbus)

FIXTURE_VARIANT(modbus) {
	const char *kind;
};

FIXTURE_VARIANT_ADD(modbus, ideal) { "ideal" };
FIXTURE_VARIANT_ADD(modbus, fifo) { "16550" };
FIXTURE_VARIANT_ADD(modbus, dma) { "dma" };
FIXTURE_VARIANT_ADD(modbus, ftdi) { "ftdi" };

FIXTURE_SETUP(modbus)
{
	START("9600,8E1", variant->kind, MODBUS());
}

static int make_it_echo(struct rig *rig, const char *kind)
{
	char description[32];

	sprintf(description, "%s,echo", kind);
	return wire_configure(rig->wire, RIG_PORT, description);
}

TEST_F(modbus, a_reply_in_two_pieces_16_ms_apart_is_one_reply)
{
	/* The pause stands for an adapter's, so it must not come on top of one. */
	wire_configure(self->rig.wire, RIG_PORT, "ideal");
	ANSWER("+5000 010302 +16000 002A399B");
	EXPECT_REPLY(READ, IS_42);
}

TEST_F(modbus, a_reply_is_not_cut_short_where_its_start_passes_the_crc)
{
	ANSWER("+5000 010402030178 +6000 00");
	EXPECT_REPLY("010400000001", "0104020301");
}

TEST_F(modbus, an_echo_before_the_reply_is_dropped_with_no_setting)
{
	ASSERT_EQ(0, make_it_echo(RIG, variant->kind));
	ANSWER("+1000 " F_42, "+5000 " F_42);
	EXPECT_REPLY(READ, IS_42);
	EXPECT_REPLY(READ, IS_42);
	EXPECT_EQ(2, rig_counters(RIG).echoes);
}

TEST_F(modbus, the_echo_of_a_write_is_not_taken_for_its_confirmation)
{
	rig_stop(RIG);
	START("9600,8E1", variant->kind, MODBUS(.flags = MEWTOCOL_CONFIG_ECHO));
	ASSERT_EQ(0, make_it_echo(RIG, variant->kind));
	ANSWER("", "+5000 " WRITE "1835");
	EXPECT_EQ(MEWTOCOL_TIMEOUT, rig_ask(RIG, WRITE));
	EXPECT_REPLY(WRITE, WRITE);
}

TEST_F(modbus, a_stray_byte_before_a_reply_is_counted_and_skipped)
{
	ANSWER("+5000 00" F_42, "+5000 FF" F_42, "+1000 00 +5000 " F_42, "+1000 FF +5000 " F_42);
	for (unsigned int i = 1; i <= 4; i++) {
		EXPECT_REPLY(READ, IS_42);
		EXPECT_EQ(i, rig_counters(RIG).noise_bytes);
	}
}

TEST_F(modbus, the_next_request_keeps_its_gap_from_a_stray_byte_after_a_reply)
{
	ANSWER("+5000 " F_42 "00", "+5000 " F_42 " +1000 FF", "+5000 " F_42);
	for (int i = 0; i < 3; i++)
		EXPECT_REPLY(READ, IS_42);
	EXPECT_EQ(2, rig_counters(RIG).noise_bytes);
	for (int i = 0; i < 3; i++) {
		EXPECT_STREQ(F_READ, rig_sent(RIG));
		EXPECT_LE(GAP_NS, self->rig.delivery_gap_ns);
	}
}

TEST_F(modbus, a_late_reply_is_not_given_to_the_next_request)
{
	self->rig.how.timeout_us = 100000;
	self->rig.how.reply_len = 5;
	ANSWER("+170000 " F_42, "+5000 0103020007~");
	EXPECT_EQ(MEWTOCOL_TIMEOUT, rig_ask(RIG, READ));
	EXPECT_REPLY(READ_NEXT, "0103020007");
	EXPECT_EQ(1, rig_counters(RIG).late_replies);
}

TEST_F(modbus, nor_is_the_reply_to_a_read_that_a_stalled_port_let_out_late)
{
	self->rig.how.timeout_us = 100000;
	ANSWER("+80000 " F_42, "+5000 0103020007~");
	ASSERT_EQ(0, wire_configure(self->rig.wire, RIG_PORT, "stuck,keeps"));
	EXPECT_EQ(MEWTOCOL_STUCK, rig_ask(RIG, READ));
	wire_sleep_until(wire_now() + 1000 * WIRE_MS);
	ASSERT_EQ(0, wire_configure(self->rig.wire, RIG_PORT, variant->kind));
	EXPECT_REPLY(READ_NEXT, "0103020007");
}

TEST_F(modbus, another_slaves_reply_is_skipped)
{
	ANSWER("+5000 " F_42 " +5000 " F_OTHER_7);
	EXPECT_REPLY(READ_OTHER, OTHER_IS_7);
	EXPECT_EQ(1, self->rig.record.other_frames);
}

TEST_F(modbus, another_slaves_reply_does_not_restart_the_time_out)
{
	ANSWER("+400000 " F_42);
	EXPECT_EQ(MEWTOCOL_TIMEOUT, rig_ask(RIG, READ_OTHER));
	EXPECT_LT(500 * WIRE_MS, self->rig.took_ns);
	EXPECT_GT(900 * WIRE_MS, self->rig.took_ns);
}

TEST_F(modbus, a_queued_request_waits_for_the_gap_and_no_longer)
{
	ANSWER("+5000 " F_42, "+5000 " F_OTHER_7);
	ASSERT_EQ(0, rig_submit(RIG, READ));
	ASSERT_EQ(0, rig_submit(RIG, READ_OTHER));
	EXPECT_NEXT(IS_42);
	EXPECT_NEXT(OTHER_IS_7);
	EXPECT_STREQ(F_READ, rig_sent(RIG));
	EXPECT_STREQ(F_READ_OTHER, rig_sent(RIG));
	EXPECT_JUST_OVER(GAP_NS, self->rig.delivery_gap_ns);
}

TEST_F(modbus, a_slave_hears_its_request_after_another_slave_stayed_silent)
{
	LISTEN();
	rig_play(RIG, wire_now(), F_READ_OTHER " +100000 " F_READ);
	EXPECT_NEXT(F_READ_OTHER);
	EXPECT_NEXT(F_READ);
	EXPECT_EQ(MEWTOCOL_REC_REQUEST, self->rig.record.flags);
}

TEST_F(modbus, a_broadcast_succeeds_at_once_and_is_followed_by_its_turnaround)
{
	uint64_t end_ns;

	ANSWER("+5000 " F_42, "+5000 0103020007~");
	EXPECT_REPLY("000600010055", "");
	EXPECT_GT(20 * WIRE_MS, self->rig.took_ns);
	EXPECT_REPLY(READ, "0103020007");

	EXPECT_STREQ("00060001005519E4", rig_sent(RIG));
	end_ns = self->rig.sent.end_ns;
	EXPECT_STREQ(F_READ, rig_sent(RIG));
	EXPECT_JUST_OVER(100 * WIRE_MS, self->rig.sent.start_ns - end_ns);
}

TEST_F(modbus, an_exception_ends_the_exchange_at_once)
{
	ANSWER("+5000 018302C0F1");
	EXPECT_EQ(MEWTOCOL_DEVICE_ERROR, rig_ask(RIG, READ));
	EXPECT_EQ(2, self->rig.record.error);
	rig_sent(RIG);
	rig_sent(RIG);
	EXPECT_JUST_OVER(self->rig.last_delivery_ns, self->rig.record.time_ns);
}

TEST_F(modbus, a_vendors_reply_is_ended_by_silence)
{
	ANSWER("+5000 01410102031D5D");
	EXPECT_REPLY("0141", "0141010203");
	EXPECT_EQ(MEWTOCOL_END_SILENCE, self->rig.record.end);
	EXPECT_GT(60 * WIRE_MS, self->rig.took_ns);
}

TEST_F(modbus, a_reply_sooner_than_the_gap_is_accepted)
{
	ANSWER("+2700 " F_42);
	EXPECT_REPLY(READ, IS_42);
}

TEST_F(modbus, a_listener_separates_a_reply_that_comes_sooner_than_the_gap)
{
	LISTEN();
	rig_play(RIG, wire_now(), F_READ " +2700 " F_42);
	EXPECT_NEXT(F_READ);
	EXPECT_NEXT(F_42);
	EXPECT_EQ(MEWTOCOL_REC_REPLY, self->rig.record.flags);
}

TEST_F(modbus, a_listener_finds_the_frame_after_a_broken_one)
{
	LISTEN();
	rig_play(RIG, wire_now(), "0110000000408000 +5000 " F_READ);
	EXPECT_NE(MEWTOCOL_OK, rig_next(RIG));
	EXPECT_NEXT(F_READ);
}

TEST_F(modbus, a_reply_with_a_parity_error_is_refused_though_its_crc_is_right)
{
	wire_fault(self->rig.wire, WIRE_INJECTOR, 4, WIRE_PARITY, 0);
	ANSWER("+5000 " F_42);
	EXPECT_EQ(MEWTOCOL_BAD_PARITY, rig_ask(RIG, READ));
	EXPECT_STREQ("", self->rig.text);
}

TEST_F(modbus, a_reply_that_lost_a_byte_is_asked_for_again)
{
	self->rig.how.flags = MEWTOCOL_REQ_REPEATABLE;
	self->rig.how.retries = 1;
	wire_fault(self->rig.wire, WIRE_INJECTOR, 3, WIRE_DROP, 0);
	ANSWER("+5000 " F_42, "+5000 " F_42);
	EXPECT_REPLY(READ, IS_42);
	EXPECT_EQ(2, self->rig.record.tries);
}

TEST_HARNESS_MAIN
