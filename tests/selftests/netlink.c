// SPDX-License-Identifier: GPL-2.0-only
/* The netlink family, through the library's wrapper and beneath it. */

#include <kselftest_harness.h>
#include <sched.h>
#include <spawn.h>

#include "observe/family.h"
#include "pty_line.h"

#define USER		1000
#define FLOOD_FRAMES	8000

static const struct mewtocol_notice *await_notice(struct mewtocol_observer *observer,
						  unsigned int type)
{
	const struct mewtocol_notice *notice;
	int got;

	while ((got = mewtocol_observer_next(observer, &notice)) >= 0) {
		if (got && notice->type == type)
			return notice;
		if (!got && !pty_wait(mewtocol_observer_fd(observer), POLLIN, PTY_PATIENCE_MS))
			break;
	}
	return NULL;
}

#define AWAIT(type) do { \
	notice = await_notice(self->observer, MEWTOCOL_NOTICE_##type); \
	ASSERT_NE(NULL, notice); \
} while (0)

/* Returns once the line has taken them all. */
static void flood(struct pty_line *line, unsigned int frames)
{
	uint64_t until = pty_counters(line->dev).rx_frames + frames;

	while (frames--)
		plc_say(line, "%01$WD13\r");
	while (pty_counters(line->dev).rx_frames < until)
		usleep(1000);
}

/* Adds up what is waiting: by type, the notices or what they say was lost. */
static void drain(struct mewtocol_observer *observer, uint64_t *sums)
{
	const struct mewtocol_notice *notice;

	while (mewtocol_observer_next(observer, &notice) > 0)
		sums[notice->type] += notice->lost ? notice->lost : 1;
}

FIXTURE(netlink) {
	struct pty_line line;
	struct mewtocol_observer *observer;
	uint64_t sums[MEWTOCOL_NOTICE_EVENTS_LOST + 1];
};

FIXTURE_SETUP(netlink)
{
	ASSERT_EQ(0, pty_line_open(&self->line, NULL));
	self->observer = mewtocol_observer_open(MEWTOCOL_OBSERVE_FRAMES);
	ASSERT_NE(NULL, self->observer);
}

FIXTURE_TEARDOWN(netlink)
{
	mewtocol_observer_close(self->observer);
	pty_line_close(&self->line);
}

TEST_F(netlink, a_listed_line_agrees_with_its_ioctls)
{
	struct mewtocol_counters counters;
	struct mewtocol_line_state *lines;
	struct mewtocol_info info;
	struct pty_record record;

	ASSERT_EQ(0, pty_submit(self->line.dev, "%01#RT", .tag = 1));
	plc_hear(&self->line);
	plc_say(&self->line, "noise%02$WD00\r%01!4302\r");
	ASSERT_EQ(MEWTOCOL_DEVICE_ERROR, pty_read(self->line.dev, &record));
	counters = pty_counters(self->line.dev);
	ASSERT_EQ(0, ioctl(self->line.dev, MEWTOCOL_IOC_GET_INFO, &info));
	info.cache_size = 0;

	ASSERT_EQ(1, mewtocol_list_lines(&lines));
	EXPECT_EQ(0, memcmp(&info, &lines->info, sizeof(info)));
	EXPECT_EQ(0, memcmp(&counters, &lines->totals.counters, sizeof(counters)));
	EXPECT_EQ(5, counters.noise_bytes);
	EXPECT_EQ(4, lines->frames);
	free(lines);
}

TEST_F_TIMEOUT(netlink, lists_longer_than_one_message_are_whole_and_in_order, 120)
{
	static struct pty_line more[100];
	struct mewtocol_line_state *lines;
	struct mewtocol_station *stations;
	char frame[16];

	for (int i = 0; i < 100; i++) {
		ASSERT_EQ(0, pty_line_open(&more[i], NULL));
		sprintf(frame, "%%%02d$WD", 99 - i);
		plc_frame(&self->line, frame, "\r");
	}
	while (pty_counters(self->line.dev).rx_frames < 100)
		usleep(1000);

	ASSERT_EQ(101, mewtocol_list_lines(&lines));
	ASSERT_EQ(100, mewtocol_list_stations(0, &stations));
	for (unsigned int i = 0; i < 100; i++) {
		EXPECT_EQ(i, lines[i].info.index);
		EXPECT_EQ(i, stations[i].station);
		EXPECT_EQ(1, stations[i].counters.rx_frames);
		pty_line_close(&more[i]);
	}
	free(lines);
	free(stations);
}

/* Returns the reply's line number, or -errno. A negative @index is left out. */
static int get_line(int index)
{
	struct nl_msg *msg = nlmsg_alloc();
	struct mt_family_message reply;
	struct sockaddr_nl sender;
	struct nlmsghdr *header;
	int family, result;
	struct nl_sock *sock = mt_family_connect(&family);

	genlmsg_put(msg, NL_AUTO_PORT, NL_AUTO_SEQ, family, 0, 0, MEWTOCOL_CMD_LINE_GET, 1);
	if (index >= 0)
		nla_put_u32(msg, MEWTOCOL_A_LINE, index);
	nl_send_auto(sock, msg);
	nl_recv(sock, &sender, (unsigned char **)&header, NULL);
	if (header->nlmsg_type == NLMSG_ERROR)
		result = ((struct nlmsgerr *)nlmsg_data(header))->error;
	else
		result = mt_family_parse(header, &reply) ? -EBADMSG :
			 (int)nla_get_u32(reply.attrs[MEWTOCOL_A_LINE]);
	free(header);
	nlmsg_free(msg);
	mt_family_close(sock);
	return result;
}

TEST_F(netlink, a_line_is_found_by_its_number_and_by_no_other)
{
	struct mewtocol_station *stations;
	struct pty_line second;

	ASSERT_EQ(0, pty_line_open(&second, NULL));
	ASSERT_EQ(0, pty_line_detach(&self->line));
	EXPECT_EQ(1, get_line(1));
	EXPECT_EQ(-ENODEV, get_line(0));
	EXPECT_EQ(-EINVAL, get_line(-1));
	EXPECT_EQ(0, mewtocol_list_stations(1, &stations));
	EXPECT_EQ(-1, mewtocol_list_stations(0, &stations));
	EXPECT_EQ(ENODEV, errno);
	pty_line_close(&second);
}

TEST_F(netlink, frames_of_both_directions_come_with_their_verdicts)
{
	const struct mewtocol_notice *notice;
	uint64_t sent_ns;

	ASSERT_EQ(0, pty_submit(self->line.dev, "%03#RT", .tag = 1));
	AWAIT(FRAME);
	EXPECT_EQ(MEWTOCOL_REC_SENT | MEWTOCOL_REC_REQUEST, notice->frame->flags);
	EXPECT_EQ(3, notice->frame->station);
	ASSERT_EQ(9, notice->frame->len);
	EXPECT_EQ(0, memcmp("%03#RT03\r", notice->frame->data, 9));
	sent_ns = notice->frame->time_ns;

	usleep(50000);
	plc_say(&self->line, "%03!4200\r");
	AWAIT(FRAME);
	EXPECT_EQ(MEWTOCOL_BAD_CHECK, notice->frame->status);
	EXPECT_EQ(MEWTOCOL_END_CR, notice->frame->end);
	EXPECT_LE(sent_ns + 50000000, notice->frame->time_ns);
	EXPECT_LE(45000000, notice->frame->silence_ns);
}

TEST_F(netlink, the_longest_frame_comes_whole)
{
	static char junk[MEWTOCOL_MAX_FRAME + 1] = "%";
	const struct mewtocol_notice *notice;

	memset(junk + 1, '0', MEWTOCOL_MAX_FRAME - 1);
	plc_say(&self->line, junk);
	AWAIT(FRAME);
	EXPECT_EQ(MEWTOCOL_MAX_FRAME, notice->frame->len);
}

TEST_F(netlink, a_line_is_announced_from_attach_to_detach)
{
	struct mewtocol_config modbus = { .protocol = MEWTOCOL_PROTO_MODBUS };
	const struct mewtocol_notice *notice;
	struct pty_line second;

	ASSERT_EQ(0, pty_line_open(&second, &modbus));
	AWAIT(LINE_ATTACHED);
	EXPECT_EQ(1, notice->index);
	AWAIT(LINE_CHANGED);
	EXPECT_EQ(MEWTOCOL_PROTO_MODBUS, notice->line->info.config.protocol);
	pty_line_close(&second);
	AWAIT(LINE_GONE);
	ASSERT_NE(NULL, notice->line);
	EXPECT_EQ(3, notice->line->events);
}

TEST_F(netlink, a_poll_announces_its_value_and_its_station_s_health)
{
	static const char read_dt0[] = "%01#RDD0000000000";
	const struct mewtocol_notice *notice;
	struct pty_record record;
	struct mewtocol_poll poll = {
		.request = pty_request(read_dt0, (struct mewtocol_request){
					.flags = MEWTOCOL_REQ_REPEATABLE }),
		.message = (uintptr_t)read_dt0,
		.period_us = 1000000000,
	};

	ASSERT_EQ(0, ioctl(self->line.dev, MEWTOCOL_IOC_ADD_POLL, &poll));
	plc_hear(&self->line);
	plc_say(&self->line, "%01$RD640014\r");
	AWAIT(STATION);
	EXPECT_EQ(MEWTOCOL_STATE_UP, notice->station->state);
	AWAIT(VALUE);
	EXPECT_EQ(poll.slot, notice->slot);
	EXPECT_EQ(poll.id, notice->value->id);
	EXPECT_EQ(MEWTOCOL_FRESH, notice->value->freshness);
	ASSERT_EQ(10, notice->value->len);
	EXPECT_EQ(0, memcmp("%01$RD6400", notice->reply, 10));

	ASSERT_EQ(0, pty_submit(self->line.dev, read_dt0, .flags = MEWTOCOL_REQ_REPEATABLE,
				.retries = 1, .timeout_us = 1000));
	EXPECT_EQ(MEWTOCOL_TIMEOUT, pty_read(self->line.dev, &record));
	AWAIT(STATION);
	EXPECT_TRUE(notice->station->state & MEWTOCOL_STATE_DOWN);
}

TEST_F_TIMEOUT(netlink, a_listener_that_sleeps_learns_exactly_how_much_it_missed, 120)
{
	flood(&self->line, FLOOD_FRAMES);
	drain(self->observer, self->sums);
	EXPECT_LT(0, self->sums[MEWTOCOL_NOTICE_FRAMES_LOST]);
	EXPECT_EQ(FLOOD_FRAMES,
		  self->sums[MEWTOCOL_NOTICE_FRAME] + self->sums[MEWTOCOL_NOTICE_FRAMES_LOST]);

	memset(self->sums, 0, sizeof(self->sums));
	flood(&self->line, 3);
	drain(self->observer, self->sums);
	EXPECT_EQ(3, self->sums[MEWTOCOL_NOTICE_FRAME]);
	EXPECT_EQ(0, self->sums[MEWTOCOL_NOTICE_FRAMES_LOST]);
}

TEST_F_TIMEOUT(netlink, a_listener_that_missed_the_end_of_a_line_still_learns_of_it, 120)
{
	flood(&self->line, FLOOD_FRAMES);
	ASSERT_EQ(0, pty_line_detach(&self->line));
	close(self->line.dev);
	ASSERT_EQ(0, pty_line_attach(&self->line, NULL));
	drain(self->observer, self->sums);
	EXPECT_EQ(1, self->sums[MEWTOCOL_NOTICE_LINE_GONE]);
	EXPECT_EQ(1, self->sums[MEWTOCOL_NOTICE_EVENTS_LOST]);
}

TEST_F(netlink, what_came_before_an_observer_or_is_not_asked_for_is_no_loss)
{
	struct mewtocol_observer *events = mewtocol_observer_open(0), *late;

	flood(&self->line, 5);
	late = mewtocol_observer_open(MEWTOCOL_OBSERVE_FRAMES);
	flood(&self->line, 2);
	ASSERT_EQ(0, pty_line_detach(&self->line));
	drain(events, self->sums);
	drain(late, self->sums);
	EXPECT_EQ(2, self->sums[MEWTOCOL_NOTICE_FRAME]);
	EXPECT_EQ(2, self->sums[MEWTOCOL_NOTICE_LINE_GONE]);
	EXPECT_EQ(0, self->sums[MEWTOCOL_NOTICE_FRAMES_LOST]);
	EXPECT_EQ(0, self->sums[MEWTOCOL_NOTICE_EVENTS_LOST]);
	mewtocol_observer_close(events);
	mewtocol_observer_close(late);
}

static int join_group(const char *name)
{
	int family, error;
	struct nl_sock *sock = mt_family_connect(&family);

	if (!sock)
		return -NLE_OBJ_NOTFOUND;
	error = nl_socket_add_membership(sock,
					 genl_ctrl_resolve_grp(sock, MEWTOCOL_FAMILY_NAME, name));
	mt_family_close(sock);
	return error;
}

FIXTURE(outsider) {
	struct pty_line line;
};

FIXTURE_VARIANT(outsider) {
	int namespaces;
	int refusal;
	int lines;
};

FIXTURE_VARIANT_ADD(outsider, ordinary_user) { 0, -NLE_PERM, 1 };
FIXTURE_VARIANT_ADD(outsider, in_a_user_namespace) { CLONE_NEWUSER, -NLE_PERM, 1 };
FIXTURE_VARIANT_ADD(outsider, in_a_container) {
	CLONE_NEWUSER | CLONE_NEWNET, -NLE_OBJ_NOTFOUND, -1
};

FIXTURE_SETUP(outsider)
{
	ASSERT_EQ(0, pty_line_open(&self->line, NULL));
}

FIXTURE_TEARDOWN(outsider)
{
	pty_line_close(&self->line);
}

TEST_F(outsider, can_join_neither_group)
{
	struct mewtocol_line_state *lines;

	ASSERT_EQ(0, join_group(MEWTOCOL_MCGRP_FRAMES));
	ASSERT_EQ(0, setuid(USER));
	ASSERT_EQ(0, unshare(variant->namespaces));

	EXPECT_EQ(variant->refusal, join_group(MEWTOCOL_MCGRP_FRAMES));
	EXPECT_EQ(variant->refusal, join_group(MEWTOCOL_MCGRP_EVENTS));
	EXPECT_EQ(NULL, mewtocol_observer_open(0));
	EXPECT_NE(NULL, strstr(mewtocol_error_message(),
			       variant->lines < 0 ? "network namespace" : "CAP_NET_ADMIN"));
	EXPECT_EQ(variant->lines, mewtocol_list_lines(&lines));
	free(lines);
}

static int run(char *const *argv)
{
	int status = -1;
	pid_t pid;

	if (!posix_spawnp(&pid, argv[0], NULL, NULL, argv, environ))
		waitpid(pid, &status, 0);
	return status;
}

/* `mewtocol attach` loads the module, so a user can be there first. */
TEST(a_user_who_joined_before_the_module_was_loaded_hears_nothing)
{
	int family, early;
	struct nl_sock *sock = mt_family_connect(&family);
	int group = genl_ctrl_resolve_grp(sock, MEWTOCOL_FAMILY_NAME, MEWTOCOL_MCGRP_FRAMES);
	struct sockaddr_nl address = { .nl_family = AF_NETLINK };
	struct mewtocol_observer *observer;
	struct pty_line line;

	mt_family_close(sock);
	ASSERT_EQ(0, run((char *[]){ "unload-modules", NULL }));
	ASSERT_EQ(0, seteuid(USER));
	early = socket(AF_NETLINK, SOCK_RAW, NETLINK_GENERIC);
	ASSERT_EQ(0, bind(early, (struct sockaddr *)&address, sizeof(address)));
	/* The newest kernels refuse a group that no family has. */
	if (setsockopt(early, SOL_NETLINK, NETLINK_ADD_MEMBERSHIP, &group, sizeof(group)))
		EXPECT_EQ(ENOENT, errno);
	ASSERT_EQ(0, seteuid(0));
	ASSERT_EQ(0, run((char *[]){ "modprobe", "mewtocol", NULL }));

	ASSERT_EQ(0, pty_line_open(&line, NULL));
	observer = mewtocol_observer_open(MEWTOCOL_OBSERVE_FRAMES);
	ASSERT_NE(NULL, observer);
	flood(&line, 1);
	EXPECT_NE(NULL, await_notice(observer, MEWTOCOL_NOTICE_FRAME));
	EXPECT_EQ(0, pty_wait(early, POLLIN, 0));
	mewtocol_observer_close(observer);
	pty_line_close(&line);
	close(early);
}

TEST_HARNESS_MAIN
