// Keeps the visitor's cookie, and reports Back and Forward, which a script cannot tell from any other rerun.
export default ({ data, setTriggerValue }) => {
  const secure = location.protocol === "https:" ? "; Secure" : "";
  if (data.cookie) document.cookie = `${data.cookie}; path=/; max-age=31536000; SameSite=Lax${secure}`;
  if (data.query) {
    // Streamlit would add an entry to the history, and Back would then lead straight here again.
    const kept = [...new URLSearchParams(location.search)].filter(([name]) => name.startsWith("embed"));
    const query = new URLSearchParams([...kept, ...data.query]).toString();
    history.replaceState({}, "", location.pathname + (query && `?${query}`) + location.hash);
  }
  if (data.cookie) {
    window.onpopstate = () => setTriggerValue("returned", Object.fromEntries(new URLSearchParams(location.search)));
  }
};
