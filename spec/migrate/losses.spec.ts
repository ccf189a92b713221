// What a migration could change or drop without a word.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ParameterizableViewController } from 'koa-multiaction'
import { serve } from '../support/http.js'
import { application, migrated, typeErrors } from './support.js'

const CORE = '<%@ taglib prefix="c" uri="http://java.sun.com/jsp/jstl/core" %>'
const FORM = '<%@ taglib prefix="form" uri="http://www.springframework.org/tags/form" %>'
const SERVLET = 'org.springframework.web.servlet'
const VIEWS = `<bean name="/*.do" class="${SERVLET}.mvc.UrlFilenameViewController"/>`

function formWith(page: string, members: string) {
  const bean = `<bean name="/edit.do" class="${SERVLET}.mvc.SimpleFormController" p:commandClass="shop.Item" p:formView="edit" p:sessionForm="true"/>`
  return application(bean, {
    'web/WEB-INF/jsp/edit.jsp': FORM + page,
    'src/shop/Item.java': `package shop;\n@Data public class Item {\n${members}\n}`,
  })
}

test('a Map and a Set print as in Java, and a value that may be a double is listed', async (t) => {
  const page = `${CORE}\${stock} \${sizes}\n\${item.price} \${item.name}\n<c:out value="\${item.price * 2}"/>\n\${item.price > 1}`
  const project = await migrated(
    application(VIEWS, {
      'web/WEB-INF/jsp/a.jsp': page,
      'src/shop/Item.java': 'package shop; public class Item { public double getPrice() { return 2; } }',
    }),
  )
  const state = { stock: new Map([['<n>', [4]]]), sizes: new Set([1, 2]), item: { price: 2.5, name: 'Tea' } }
  const dispatcher = await project.dispatcher()
  const client = await serve(t, (ctx, next) => (Object.assign(ctx.state, state), next()), dispatcher.middleware())
  assert.equal((await client.get('/a.do')).text, '{&lt;n&gt;=[4]} [1, 2]\n2.5 Tea\n5.0\ntrue')
  const listed = [...project.notes.matchAll(/a\.jsp:(\d)`: `.*` may be a Java `double`/g)].map(([, line]) => line)
  assert.deepEqual(listed, ['2', '3'])
})

test('each kept form has its hidden field once, and within the form', async (t) => {
  const page = `<form:form><form:input path="name"/></form:form><p>\${1}</p><form action="\${a}" method="post"></form>`
  const client = await serve(t, (await (await migrated(formWith(page, 'String name;'))).dispatcher()).middleware())
  const { text } = await client.get('/edit.do')
  assert.deepEqual(text.match(/<\/?form|_form/g), ['<form', '_form', '</form', '<form', '_form', '</form'])
})

test('a property starts with the constant that it had in Java, and any other value is listed', async () => {
  const members = `float price = 1.5f; long count = 10L; char size = 'M'; String name = "\\101\\u00e9"; boolean listed = true;
    Date since = new Date();
    int mode = 010; List<String> tags = new ArrayList<String>(); String note = null;`
  const controls = ['price', 'count', 'size', 'name', 'since'].map((path) => `<form:input path="${path}"/>`)
  const project = await migrated(formWith(`<form:form>${controls.join('')}</form:form>`, members))
  const { Item } = await project.load('commands/item.ts')
  const { price, count, size, name, listed } = new Item()
  assert.deepEqual([price, count, size, name, listed], [1.5, 10, 'M', 'Aé', true])
  assert.deepEqual(project.notes.match(/\d`: This property started as `.*`/g), [
    '4`: This property started as `new Date()`',
    '5`: This property started as `010`',
  ])
  assert.equal(typeErrors(project.out), '')
})

test('settings of web.xml, of a bean and of the mvc namespace that have no counterpart are listed', async () => {
  const beans = `<mvc:view-controller path="/gone.do" view-name="a" status-code="410"/>
    <mvc:annotation-driven validator="checks"><mvc:message-converters/></mvc:annotation-driven>
    <bean id="base" abstract="true" init-method="setUp"/>
    <bean name="/made.do" parent="base" class="shop.Made" factory-method="make"><lookup-method name="a" bean="b"/></bean>`
  const webXml = `<servlet-mapping><servlet-name>jsp</servlet-name><url-pattern>*.css</url-pattern></servlet-mapping>
    <session-config><session-timeout>-1</session-timeout><cookie-config><secure>true</secure></cookie-config></session-config>`
  const { notes } = await migrated(application(beans, { 'web/WEB-INF/jsp/a.jsp': '' }, webXml))
  const settings = 'status-code validator message-converters init-method factory-method lookup-method'.split(' ')
  for (const text of [...settings.map((name) => `\`${name}\``), '*.css', 'session-timeout -1', 'secure true'])
    assert.ok(notes.includes(text), text)
})

test('a bean file that the root context reads too is counted once, and its beans are no gaps', async () => {
  const beans = `<bean name="/a.do" class="${SERVLET}.mvc.ParameterizableViewController" p:viewName="a"/><mvc:annotation-driven/>`
  const webXml = `<context-param><param-name>contextConfigLocation</param-name><param-value>/WEB-INF/app-servlet.xml</param-value></context-param>`
  const { summary } = await migrated(application(beans, { 'web/WEB-INF/jsp/a.jsp': '' }, webXml))
  assert.deepEqual([summary.beans, summary.gaps], [{ total: 2, translated: 2 }, 0])
})

test("a URL that an earlier handler mapping's pattern took in Spring is listed", async () => {
  const beans = ['/*.do', '/a.do'].map(
    (
      url,
      order,
    ) => `<bean class="${SERVLET}.handler.SimpleUrlHandlerMapping" p:order="${order}" p:mappings="${url}=c${order}"/>
      <bean id="c${order}" class="${SERVLET}.mvc.ParameterizableViewController" p:viewName="a"/>`,
  )
  const { notes } = await migrated(application(beans.join(''), { 'web/WEB-INF/jsp/a.jsp': '' }))
  assert.match(notes, /`\/a\.do` reaches `c1`.*mapping of `\/\*\.do` first, and chosen `c0`/)
})

test("a view's name may start with the slash that its resolver's prefix lacks", async (t) => {
  const resolver = `<bean class="${SERVLET}.view.InternalResourceViewResolver" p:prefix="/WEB-INF/jsp/members" p:suffix=".jsp"/>`
  const files = { 'web/WEB-INF/jsp/members/list.jsp': 'Members', 'web/WEB-INF/jsp/a.jsp': 'A' }
  const dispatcher = await (await migrated(application(resolver, files))).dispatcher()
  dispatcher.map('/list', new ParameterizableViewController({ viewName: '/list' }))
  dispatcher.map('/a', new ParameterizableViewController({ viewName: '/a' }))
  const client = await serve(t, dispatcher.middleware())
  assert.deepEqual([(await client.get('/list')).text, (await client.get('/a')).text], ['Members', 'A'])
})

test('a page that gets no URL is listed', async () => {
  const webXml = '<servlet><servlet-name>gone</servlet-name><jsp-file>/gone.jsp</jsp-file></servlet>'
  const { notes, summary } = await migrated(application('', { 'web/{a}.jsp': '' }, webXml))
  assert.equal(summary.mappings, 0)
  assert.match(notes, /web\.xml:3`: The page of this servlet is missing[^]*\{a\}\.jsp:1`: No pattern can spell/)
})
