// A server with accounts: signing in, roles, share links, and text that must stay text.
import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { assertCurves, modeNumbers } from "./drawing.js";
import { button, download, figure, link, useDashboard } from "./harness.js";
import { SQUARE } from "./jobs.js";

const MARKUP = "<img src=x onerror=alert(1)><b>bold</b>";
const SIGNED_OUT = { refusals: /^401 \/api\/v1\/session$/ };

describe("a team's server", () => {
  const { daemon, open } = useDashboard("--disable-3d-apis");
  let tokens, id;
  before(async () => {
    tokens = {
      owner: daemon.addToken("owner", "member"),
      colleague: daemon.addToken("colleague", "member"),
      viewer: daemon.addToken("viewer", "viewer"),
    };
    daemon.token = tokens.owner;
    id = await daemon.run({ ...SQUARE, name: "Drum", spectrum: { lowest: 6, modes: 1 } });
  });

  async function signIn(page, token) {
    await page.getByLabel("Token").fill(token);
    await page.keyboard.press("Enter");
  }

  const openAs = (who, path, body) => open(path, SIGNED_OUT, async (page) => {
    await signIn(page, tokens[who]);
    await body(page);
  });

  async function actions(page) {
    await link(page, "Downloads").waitFor();
    return page.locator(".heading .toolbar > *").allTextContents();
  }

  it("signs in with a token, at the address that was asked for, and out again", () =>
    open(`/jobs/${id}/spectra`, SIGNED_OUT, async (page) => {
      await signIn(page, "wrong");
      await page.getByText("This token is unknown").waitFor();
      await signIn(page, tokens.owner);
      await figure(page, "Lowest modes").waitFor();
      assert.deepEqual(await actions(page), ["Delete", "Rename or tag", "Rerun with changes", "Share"]);
      await button(page, "Sign out").click();
      await page.getByLabel("Token").waitFor();
      await page.reload();
      await page.getByLabel("Token").waitFor();
    }));

  it("offers each role only what it may do", async () => {
    await openAs("colleague", `/jobs/${id}`, async (page) => {
      assert.deepEqual(await actions(page), ["Rerun with changes"]);
    });
    await openAs("viewer", `/jobs/${id}`, async (page) => {
      assert.deepEqual(await actions(page), []);
      assert.equal(await link(page, "New job").count(), 0);
    });
  });

  it("shares the view on screen with someone who is signed out, until the link is revoked", () =>
    openAs("owner", `/jobs/${id}/spectra`, async (page) => {
      await button(page, "Frequency ω").click();
      await button(page, "consistent").click();
      await button(page, "Share").click();
      await button(page, "Create a link").click();
      const address = await page.getByLabel("Link", { exact: true }).inputValue();
      const { lowest } = (await daemon.call(`/jobs/${id}/result`)).methods[1].spectrum;

      await open(address, { refusals: new RegExp(`^401 /api/v1/jobs/${id}$`) }, async (guest) => {
        await assertCurves(figure(guest, "Lowest modes"), [[modeNumbers(lowest), lowest.map(Math.sqrt)]]);
        assert.deepEqual(await actions(guest), []);
        assert.equal(await guest.locator("#navigation :is(a, button)").count(), 0);
        await link(guest, "Downloads").click();
        assert.match(String(await download(link(guest, "Spectra (CSV)"))), /row-sum/);

        await button(page, "Revoke").click();
        await button(page, "Revoke").waitFor({ state: "hidden" });
        await guest.reload();
        await guest.getByRole("heading", { name: "This link does not work" }).waitFor();
      });
    }));

  it("shows markup as text, and keeps a formula out of a spreadsheet", async () => {
    const methods = [{ mass: "consistent", label: MARKUP }, { mass: "row-sum", label: "=1+1" }];
    await daemon.run({ ...SQUARE, name: MARKUP, notes: MARKUP, tags: [MARKUP], methods });
    await openAs("owner", "/jobs", async (page) => {
      async function assertLiteral(locator) {
        assert.equal(await locator.textContent(), MARKUP);
        assert.equal(await page.locator("main img, main b").count(), 0);
      }
      await assertLiteral(page.locator("a.tag"));
      await assertLiteral(page.locator("a.name").first());
      await page.locator("a.name").first().click();
      await assertLiteral(page.getByRole("table", { name: "Methods" }).locator("td").first());
      await assertLiteral(page.locator("h1"));
      await assertLiteral(page.locator(".notes"));
      assert.equal(await page.title(), `${MARKUP} · isodyn`);
      await link(page, "Spectra").click();
      await figure(page, "Lowest modes").locator(".u-over").hover();
      await assertLiteral(page.locator(".readout th").first());
      assert.match(String(await download(button(page, "Lowest modes as CSV"))), /^"'=1\+1",1,/m);
    });
  });

  it("explains itself in a browser with no WebGL, where sides are set from a list", () =>
    openAs("owner", `/jobs/${id}/fields`, async (page) => {
      await page.getByText("This browser cannot draw the model").waitFor();
      await link(page, "Rerun with changes").click();
      await page.getByText("set the sides in the list").waitFor();
      await page.getByText("List the sides").click();
      assert.equal(await page.getByLabel("Patch 0, side u1").inputValue(), "dirichlet");
    }));
});
