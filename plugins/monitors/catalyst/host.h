/* How the monitor talks to the host, the child process in which Catalyst 2 runs.
 *
 * A request is its size as a guint64, and then a GVariant: the name of one of Catalyst's functions, and the leaves of
 * the node to call it with. The reply is a series of reports, each a word, a space, a text and a zero byte. Those from
 * heleshaw_driver.py come first. The last is "returned" with the function's status. */
#pragma once

#define HOST_FILE "heleshaw-catalyst"
#define REQUEST_TYPE "(sa{sv})"

/* The host's end of the socket. */
enum { HOST_SOCKET = 3 };
