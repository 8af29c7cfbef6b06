// Keeps the visitor's cookie, and reports Back and Forward, which a script cannot tell from any other rerun.
export default ({ data, setTriggerValue }) => {
  const now = () => [...new URLSearchParams(location.search)];
  if (data.cookie) {
    const secure = location.protocol === "https:" ? "; Secure" : "";
    document.cookie = `${data.cookie}; path=/; max-age=31536000; SameSite=Lax${secure}`;
    window.onpopstate = () => setTriggerValue("returned", Object.fromEntries(now()));
  } else {
    // Streamlit would add an entry to the history, and Back would then lead straight here again.
    const query = `${new URLSearchParams([...now().filter(([name]) => name.startsWith("embed")), ...data.query])}`;
    history.replaceState({}, "", location.pathname + (query && `?${query}`) + location.hash);
  }
};
