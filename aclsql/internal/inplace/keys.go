package inplace

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/aclsql/acl/aclsql/internal/sqltext"
)

// Compiling is most of a page's time, and SQLite compiles a list item by item. So a longer one is a single text.
const shortList = 24

// in is whether the key of a row is one of some, which must be distinct.
func (n Name) in(row string, keys []string) term {
	switch {
	case len(keys) == 0 || n.Key == "":
		return constant(len(keys) > 0)
	case len(keys) == 1:
		return term{sql: "(" + n.key(row) + " IS " + sqltext.Text(keys[0]) + ")"}
	case len(keys) <= shortList:
		return term{sql: "coalesce(" + n.key(row) + " IN (" + sqltext.Join(keys, ", ", sqltext.Text) + "), 0)"}
	}
	if bitmap := n.inBitmap(row, keys); bitmap != "" {
		return term{sql: bitmap}
	}
	return term{sql: "coalesce(" + n.key(row) + " IN (SELECT acl_key.value FROM " + longList(keys) + "), 0)"}
}

func longList(keys []string) string {
	return "json_each(" + sqltext.Text(sqltext.JSONList(keys...)) + ") acl_key"
}

// hint is that for [Name.in].
func (n Name) hint(row string, keys []string) string {
	switch {
	case len(keys) == 0 || n.Key == "":
		return ""
	case len(keys) <= shortList:
		return n.Key.On(row) + " IN (" + sqltext.Join(keys, ", ", spellings) + ")"
	}
	return n.Key.On(row) + " IN (" + spelt("acl_key.value", longList(keys)) + ")"
}

func (n Name) hinted(row string, keys []string) term {
	return term{sql: n.in(row, keys).sql, hint: n.hint(row, keys)}
}

// spellings lists the values whose text a key could be. See [Name.is].
func spellings(key string) string {
	list := sqltext.Text(key) + ", x'" + hex.EncodeToString([]byte(key)) + "'"
	if _, ok := integer(key); ok {
		return key + ", " + list
	} else if _, err := strconv.ParseFloat(key, 64); err == nil {
		return "CAST(" + sqltext.Text(key) + " AS NUMERIC), " + list
	}
	return list
}

// integer reads a key that is written as SQLite writes an integer, and is not so large that a difference could overflow.
func integer(key string) (int64, bool) {
	i, err := strconv.ParseInt(key, 10, 62)
	return i, err == nil && key[0] != '+' && (len(key) == 1 || key[0] != '0' && !strings.HasPrefix(key, "-0"))
}

// inBitmap is the short form of many integers that are close together, or "". Each letter has four bits, from a for none.
// It names just these keys. "All but some" would be shorter still, and would let in a parent that is added before the query runs.
func (n Name) inBitmap(row string, keys []string) string {
	const sparsest = 32
	ids := make([]int64, len(keys))
	for i, key := range keys {
		var ok bool
		if ids[i], ok = integer(key); !ok {
			return ""
		}
	}
	low, high := slices.Min(ids), slices.Max(ids)
	if (high-low)/sparsest > int64(len(ids)) {
		return ""
	}
	test := fmt.Sprintf("$i BETWEEN %d AND %d AND (typeof($k) = 'integer' OR CAST($i AS TEXT) = $text)", low, high)
	if high-low >= int64(len(ids)) {
		letters := slices.Repeat([]byte{'a'}, int((high-low)/4+1))
		for _, id := range ids {
			letters[(id-low)/4] += 1 << ((id - low) % 4)
		}
		test += fmt.Sprintf(" AND (unicode(substr(CAST('%s' AS BLOB), ($i - %d) / 4 + 1, 1)) - 97) >> ($i - %[2]d) %% 4 & 1", letters, low)
	}
	return sqltext.Fill(holds(test).sql, "$i", "CAST("+n.Key.On(row)+" AS INTEGER)", "$k", n.Key.On(row), "$text", n.key(row))
}

// withoutSigns writes in hexadecimal each text that has a sign which some library takes for a placeholder, even in quotes,
// or a character that does not show in a terminal.
func withoutSigns(sql string) string {
	isSign := func(r rune) bool {
		return r == '?' || r == '@' || r == ':' || r > unicode.MaxASCII && !unicode.IsGraphic(r)
	}
	if !strings.ContainsFunc(sql, isSign) {
		return sql
	}
	var out strings.Builder
	done := 0
	for _, t := range sqltext.Tokens(sql) {
		if t.IsText() && strings.ContainsFunc(t.Text, isSign) {
			out.WriteString(sql[done:t.Start] + "(+CAST(x'" + hex.EncodeToString([]byte(t.Value())) + "' AS TEXT))") // like a literal, it has no affinity
			done = t.End
		}
	}
	return out.String() + sql[done:]
}
