package columns

import "testing"

func TestTableAsText(t *testing.T) {
	table := Table{Header: []string{"scheme", "root", "note"}}
	table.Add("prpcmt", "2.34 KB", "a\x1bb")
	table.Add("lcmt", "≤ 8")
	table.Add("rs2d", "-", "")
	want := "scheme     root  note\nprpcmt  2.34 KB  a b\nlcmt        ≤ 8\nrs2d          -\n"
	if got := table.String(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
