// Keeps the visitor's cookie, and reports Back and Forward, which a script cannot tell from any other rerun.
export default ({ data, setTriggerValue }) => {
  const now = () => [...new URLSearchParams(location.search)];
  if (data.cookie) {
    const secure = location.protocol === "https:" ? "; Secure" : "";
    // Some hosts do not pass cookies on, and the server then takes a returning visitor for a new one.
    const own = document.cookie.match(`(?:^|; )${data.cookie.split("=")[0]}=([0-9a-f]{48})(?:;|$)`)?.[1];
    if (own && !data.cookie.endsWith(own)) {
      // The address is read again too, since it may name an instance that only this visitor has.
      const opened = new URL(performance.getEntriesByType("navigation")[0].name).searchParams;
      setTriggerValue("recognised", { token: own, query: Object.fromEntries(opened) });
    } else {
      document.cookie = `${data.cookie}; path=/; max-age=31536000; SameSite=Lax${secure}`;
    }
    window.onpopstate = () => setTriggerValue("returned", Object.fromEntries(now()));
  } else {
    // Streamlit would add an entry to the history, and Back would then lead straight here again.
    const query = `${new URLSearchParams([...now().filter(([name]) => name.startsWith("embed")), ...data.query])}`;
    history.replaceState({}, "", location.pathname + (query && `?${query}`) + location.hash);
  }
};
