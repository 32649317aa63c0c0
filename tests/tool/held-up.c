// SPDX-License-Identifier: GPL-2.0-only
/* Linked into a copy of the tool, which then loses the CPU after it has counted its polls. */
#include <unistd.h>

#include <mewtocol.h>

int __real_mewtocol_poller_adapt(struct mewtocol_poller *poller);
int __wrap_mewtocol_poller_adapt(struct mewtocol_poller *poller);

int __wrap_mewtocol_poller_adapt(struct mewtocol_poller *poller)
{
	int running = __real_mewtocol_poller_adapt(poller);

	if (running > 0)
		sleep(1);
	return running;
}
