package aclsql_test
const childJob, childDB = "ACLSQL_TEST_JOB", "ACLSQL_TEST_DB"
func runChild(job, path string) int { return 1 }
