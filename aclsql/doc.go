// Package aclsql is access control kept in the application's own SQLite database.
//
// A role asks for a privilege on a resource. Roles have ordered parents,
// resources form a tree, and a rule allows or denies one (role, resource,
// privilege), with [All] in any place. The first matching rule decides:
//
//   - resources are tried from the one asked for up to the root, then All;
//   - on each, roles are tried from the one asking through its ancestors,
//     depth first and the last listed parent first, then All;
//   - for each, the rule for the privilege decides, else one for a bundle that
//     includes it (see [ACL.SetBundle]), else the rule for All.
//
// So a deny is an exception that a nearer allow may undo. A [Forbid] is final:
// it stops a request that the search has allowed. A rule, a forbid or a link
// to a parent may end at a time (see [Expiry]).
//
// With no match the answer is deny. Whatever goes wrong, the answer is deny
// and there is an error.
//
// Call [Migrate] once, then [New]. Every check reads the tables, so it sees
// each committed change at once, whoever made it; [ACL.WithTx] puts writes and
// checks inside the application's transaction, and [Asker.DB] puts checks inside
// its queries. The package imports no SQLite
// driver: open the database with the one you use, and set a busy timeout.
package aclsql
