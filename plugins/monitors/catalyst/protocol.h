/* The protocol between the monitor and the child process in which Catalyst 2 runs.
 *
 * A request is its size as a guint64, and then a GVariant: the name of one of Catalyst's functions, and the leaves of
 * the Conduit node to call it with. The reply is a series of reports, each a word, a space, a text and a zero byte. The
 * reports from heleshaw_driver.py come first. The last report is "returned", with the function's status. */
#pragma once

#define CHILD_PROGRAM "heleshaw-catalyst"
#define REQUEST_TYPE "(sa{sv})"

/* The file descriptor of the socket in the child. */
enum { CHILD_SOCKET = 3 };
