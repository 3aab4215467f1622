// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/screen.h"

#include <glib.h>
#include <signal.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

/* The alternate screen, with no cursor and no wrapping; and back. */
#define ENTER "\033[?1049h\033[?25l\033[?7l"
#define LEAVE "\033[?7h\033[?25h\033[?1049l"
#define HOME "\033[H"
#define CLEAR_LINE "\033[2K"
#define CLEAR_BELOW "\033[J"

static bool is_open, has_keys;
static struct termios original;

bool screen_is_available(void)
{
	return isatty(STDOUT_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

/* This runs in a thread, since the main one waits for the daemon. */
static void *await_quit(G_GNUC_UNUSED void *unused)
{
	char key;

	while (read(STDIN_FILENO, &key, 1) == 1) {
		if (g_ascii_tolower(key) == 'q') {
			kill(getpid(), SIGINT);
			break;
		}
	}
	return NULL;
}

static void take_keys(void)
{
	struct termios keys;

	has_keys = tcgetpgrp(STDIN_FILENO) == getpgrp() && tcgetattr(STDIN_FILENO, &original) == 0;
	if (!has_keys)
		return;
	keys = original;
	keys.c_lflag &= ~(ICANON | ECHO);
	keys.c_cc[VMIN] = 1;
	keys.c_cc[VTIME] = 0;
	/* Suspending or quitting would leave the shell with the terminal in this mode. */
	keys.c_cc[VSUSP] = keys.c_cc[VQUIT] = _POSIX_VDISABLE;
	tcsetattr(STDIN_FILENO, TCSANOW, &keys);
	g_thread_unref(g_thread_new("keys", await_quit, NULL));
}

void screen_draw(const char *text)
{
	g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
	struct winsize size = {};

	if (!is_open) {
		take_keys();
		fputs(ENTER, stdout);
		is_open = true;
	}
	ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
	fputs(HOME, stdout);
	for (unsigned int row = 0; lines[row] && (!size.ws_row || row < size.ws_row); row++)
		printf("%s" CLEAR_LINE "%s", row ? "\n" : "", lines[row]);
	fputs(CLEAR_BELOW, stdout);
	fflush(stdout);
}

void screen_close(void)
{
	if (!is_open)
		return;
	fputs(LEAVE, stdout);
	fflush(stdout);
	if (has_keys)
		tcsetattr(STDIN_FILENO, TCSAFLUSH, &original);
	is_open = false;
}
