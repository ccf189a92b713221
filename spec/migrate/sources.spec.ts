import assert from 'node:assert/strict'
import { cpSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { migrate } from '../../lib/tools/migrate/migrate.js'
import { command, folderWith } from '../cli/support.js'
import { serve } from '../support/http.js'
import { newFolder } from '../support/samples.js'
import { application, FIXTURES, migrated, typeErrors } from './support.js'

const CORE = '<%@ taglib prefix="c" uri="http://java.sun.com/jsp/jstl/core" %>'
const VIEWS = '<bean name="/*.do" class="org.springframework.web.servlet.mvc.UrlFilenameViewController"/>'
const MVC = 'org.springframework.web.servlet.mvc'

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => statSync(join(folder, name)).isFile())

test('files with CRLF and a byte order mark, in UTF-16 or in Latin-1 give the same project', async () => {
  const savedAs = {
    clean: (text: string) => Buffer.from(text),
    windows: (text: string) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
    utf16: (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    latin1: (text: string) => Buffer.from(text, 'latin1'),
  }
  const projects = []
  for (const save of Object.values(savedAs)) {
    const [source, out] = [newFolder(), join(newFolder(), 'project')]
    cpSync(join(FIXTURES, 'library'), source, { recursive: true })
    for (const name of filesIn(source).filter((one) => !/\.(?:css|html)$/.test(one))) {
      writeFileSync(join(source, name), save(readFileSync(join(source, name), 'utf8')))
    }
    await migrate({ source, out, package: '0.1.0', log() {} })
    projects.push(Object.fromEntries(filesIn(out).map((name) => [name, readFileSync(join(out, name), 'utf8')])))
  }
  for (const other of projects.slice(1)) assert.deepEqual(other, projects[0])
})

test('a page is read in the charset that it, or the rest of the application, declares', async (t) => {
  const source = folderWith(application(VIEWS, { 'web/WEB-INF/jsp/a.jsp': '' }))
  const chinese = Buffer.from('d6d0cec4', 'hex')
  writeFileSync(
    join(source, 'web/WEB-INF/jsp/a.jsp'),
    Buffer.concat([Buffer.from('<%@ page pageEncoding="GBK" %>'), chinese]),
  )
  writeFileSync(join(source, 'web/WEB-INF/jsp/b.jsp'), chinese)
  const client = await serve(t, (await (await migrated(source)).dispatcher()).middleware())
  assert.deepEqual([(await client.get('/a.do')).text, (await client.get('/b.do')).text], ['中文', '中文'])
})

test('a broken file costs that file only', async (t) => {
  const beans = `${VIEWS}<import resource="broken.xml"/><import resource="gone.xml"/><import resource="app-servlet.xml"/>
    <bean name="/java.do" class="shop.Broken"/> <bean name="/loop.do" id="loop" parent="loop"/>
    <bean name="/form.do" class="${MVC}.SimpleFormController" p:formView="nowhere" p:successView="../../up"/>
    <bean id="messageSource" class="org.springframework.context.support.ResourceBundleMessageSource" p:basename="texts"/>`
  const project = await migrated(
    application(beans, {
      'web/WEB-INF/broken.xml': '<beans>\n<bean></beans>',
      'web/WEB-INF/classes/texts.properties': 'fine=Fine\nodd={0,nonsense}\n',
      'web/WEB-INF/classes/texts_de.properties': 'fine=\\u12',
      'web/WEB-INF/jsp/unclosed.jsp': `${CORE}\n<c:if test="\${a}">#}`,
      'web/WEB-INF/jsp/binary.jsp': 'abc\0\0\0\0\0\x01',
      'web/WEB-INF/jsp/circle.jsp': '<%@ include file="circle.jsp" %>',
      'web/WEB-INF/jsp/deep.jsp': CORE + '<c:if test="true">'.repeat(20_000),
      'web/WEB-INF/jsp/fine.jsp': `${CORE}a\${1 +}b<c:out value="c" colour="red"/><%@ include file="unclosed.jsp" %><%@ include file="../../../../etc/hostname" %>d`,
      'src/shop/Broken.java': 'package shop;\n\npublic class Broken extends {',
    }),
  )
  const places = [
    'broken.xml:2',
    'texts.properties:2',
    'texts_de.properties:1',
    'unclosed.jsp:2',
    'binary.jsp:1',
    'circle.jsp:1',
    'deep.jsp:1',
    'Broken.java:3',
  ]
  for (const text of [...places, '`gone.xml` is not in', '`${1 +}`', 'colour="red"', '`nowhere` has no JSP']) {
    assert.ok(project.notes.includes(text), text)
  }
  assert.equal(typeErrors(project.out), '')
  const dispatcher = await project.dispatcher()
  assert.deepEqual((await command(dispatcher, 'check')).data.errors, [])
  const client = await serve(t, dispatcher.middleware())
  assert.equal((await client.get('/fine.do')).text, 'abc\nd')
  assert.equal((await client.get('/java.do')).status, 501)
})

test('nothing outside the folder is read, by a link, an import or an entity', async (t) => {
  const outside = folderWith({
    'secret.jsp': 'outside',
    'beans.xml': '<beans><bean name="/outside.do" class="a.B"/></beans>',
  })
  const server = await serve(t, () => assert.fail('A DTD was fetched.'))
  const source = folderWith(
    application(
      `<import resource="file:${outside}/beans.xml"/><import resource="entity.xml"/><import resource="dtd.xml"/>`,
      {
        'web/WEB-INF/entity.xml': `<!DOCTYPE beans [<!ENTITY more SYSTEM "file:${outside}/beans.xml">]><beans>&more;</beans>`,
        'web/WEB-INF/dtd.xml': `<!DOCTYPE beans SYSTEM "${server.origin}/beans.dtd" [<!ENTITY more SYSTEM "more.txt">]><beans>&more;</beans>`,
        'web/WEB-INF/more.txt': '<bean name="/inside.do" class="a.B"/>',
      },
    ),
  )
  symlinkSync(join(outside, 'secret.jsp'), join(source, 'web/linked.jsp'))
  symlinkSync(outside, join(source, 'web/folder'))
  symlinkSync(source, join(source, 'web/round'))
  const project = await migrated(source)
  assert.deepEqual([project.summary.pages.total, project.summary.staticFiles, project.summary.mappings], [0, 0, 1])
  assert.match(project.read('dispatcher.ts'), /map\('\/inside\.do'/)
  for (const text of ['`web/linked.jsp:1`', '`web/folder:1`', '`web/WEB-INF/entity.xml:1`'])
    assert.ok(project.notes.includes(text), text)
  assert.deepEqual(server.errors, [])
})

test('a folder that is not empty, or that holds no application, is refused', async () => {
  const out = folderWith({ 'mine.txt': 'mine' })
  const run = (source: string, to: string) => migrate({ source, out: to, package: '0.1.0', log() {} })
  await assert.rejects(run(join(FIXTURES, 'library'), out), { name: 'ConfigurationError', message: /is not empty/ })
  await assert.rejects(run(out, join(out, 'new')), { name: 'ConfigurationError', message: /no web application/ })
  await assert.rejects(run(join(out, 'gone'), join(out, 'new')), { name: 'ConfigurationError', message: /no folder/ })
  assert.deepEqual(readdirSync(out), ['mine.txt'])
})

test("of several applications, a build's copy is passed over and another is listed", async () => {
  const files = application(VIEWS, { 'web/WEB-INF/jsp/a.jsp': 'a' })
  const below = (folder: string) => Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text])
  const project = await migrated({
    ...Object.fromEntries([...below('build'), ...below('one'), ...below('two')]),
    'two/web/WEB-INF/jsp/b.jsp': 'b',
  })
  assert.equal(project.summary.webApplication, 'two/web/')
  assert.match(project.notes, /`one\/web\/WEB-INF\/web\.xml:1`: This application was left out/)
  assert.doesNotMatch(project.notes, /build\//)
})

test('without a web.xml, every bean file is read', async (t) => {
  const { 'web/WEB-INF/app-servlet.xml': beans } = application(VIEWS)
  const project = await migrated({ 'src/main/resources/mvc.xml': beans, 'src/main/webapp/WEB-INF/jsp/a.jsp': 'a' })
  const client = await serve(t, (await project.dispatcher()).middleware())
  assert.equal((await client.get('/a.do')).text, 'a')
  assert.match(project.notes, /There is no web\.xml/)
})

test('a Map serves as a Java map, and the result of a division as a number', async (t) => {
  const page = `${CORE}<%@ taglib prefix="fmt" uri="http://java.sun.com/jsp/jstl/fmt" %>\${shop.stock.north} \${shop['stock'][key]}
    <c:forEach items="\${shop.stock}" var="entry">\${entry.key}</c:forEach> <fmt:formatNumber value="\${1 / 0}"/>`
  const dispatcher = await (await migrated(application(VIEWS, { 'web/WEB-INF/jsp/a.jsp': page }))).dispatcher()
  const state = { shop: new Map([['stock', new Map([['north', 4]])]]), key: 'north' }
  const client = await serve(t, (ctx, next) => (Object.assign(ctx.state, state), next()), dispatcher.middleware())
  assert.equal((await client.get('/a.do')).text, '4 4\n    north ∞')
})

test('under a web.xml of Servlet 2.3, an expression outside a tag stays text', async (t) => {
  const files = application(VIEWS, { 'web/WEB-INF/jsp/a.jsp': `${CORE}\${1 + 1} <c:out value="\${1 + 1}"/>` })
  const doctype = '<!DOCTYPE web-app PUBLIC "-//Sun Microsystems, Inc.//DTD Web Application 2.3//EN" "web-app_2_3.dtd">'
  files['web/WEB-INF/web.xml'] = doctype + files['web/WEB-INF/web.xml'].replace(' version="2.5"', '')
  const project = await migrated(files)
  const client = await serve(t, (await project.dispatcher()).middleware())
  assert.equal((await client.get('/a.do')).text, '${1 + 1} 2')
  assert.match(project.notes, /a\.jsp:1`: `\$\{1 \+ 1\}` stays text/)
})

test("a user's text stays text wherever a page puts it", async (t) => {
  const page = `${CORE}<%@ taglib prefix="fmt" uri="http://java.sun.com/jsp/jstl/fmt" %><%@ taglib prefix="spring" uri="http://www.springframework.org/tags" %>
    \${param.q} <c:out value="\${param.q}" escapeXml="false"/> <c:url value="\${param.q}"/> <fmt:message key="\${param.q}"/>
    <fmt:message key="bold"><fmt:param value="\${param.q}"/></fmt:message> <spring:message code="none" text="\${param.q}"/>
    <c:set var="a"><b>\${param.q}</b></c:set>\${a} <c:set var="b">x \${param.q}</c:set>\${b} <c:set var="c">\${param.q}</c:set>\${c}
    <spring:message text="\${param.q}" javaScriptEscape="true"/> <spring:url value="/{q}"><spring:param name="q" value="\${param.q}"/></spring:url>`
  const beans = `${VIEWS}<bean id="messageSource" class="org.springframework.context.support.ResourceBundleMessageSource" p:basename="texts"/>`
  const project = await migrated(
    application(beans, { 'web/WEB-INF/jsp/a.jsp': page, 'src/texts.properties': 'bold=<b>{0}</b>' }),
  )
  const client = await serve(t, (await project.dispatcher()).middleware())
  const { status, text } = await client.get(`/a.do?q=${encodeURIComponent(`<i x="1" y='2'>`)}`)
  assert.equal(status, 200)
  assert.doesNotMatch(text, /<i|["']/)
  assert.match(project.notes, /now escaped[^]*a\.jsp:2`: `<c:out value="\$\{param\.q\}" escapeXml="false"\/>`/)
})

test('annotated controllers keep their URLs, and the mvc namespace is read', async (t) => {
  const beans = `<context:component-scan base-package="shop"/><mvc:view-controller path="/about.do" view-name="about"/>
    <mvc:resources mapping="/assets/**" location="/WEB-INF/assets/"/>
    <mvc:interceptors><mvc:interceptor><mvc:mapping path="/cart/pay*"/><bean class="shop.Guard"/></mvc:interceptor></mvc:interceptors>`
  const project = await migrated(
    application(beans, {
      'web/WEB-INF/jsp/about.jsp': 'About',
      'web/WEB-INF/assets/a.css': '',
      'src/shop/Cart.java': `package shop;
        @Controller @RequestMapping("/cart")
        public class Cart {
          @RequestMapping(value = "/{id}", method = RequestMethod.GET) public String item(@PathVariable int id) { return "a"; }
          @PostMapping("/{id}") public String item(@ModelAttribute Item item) { return "b"; }
          @RequestMapping({"pay", "buy"}) public void pay() {}
        }`,
      'src/other/Lost.java':
        'package other;\n@Controller public class Lost { @RequestMapping("/lost") void lost() {} }',
    }),
  )
  assert.equal(typeErrors(project.out), '')
  const client = await serve(t, (await project.dispatcher()).middleware())
  assert.match((await client.get('/cart/7.do')).text, /Cart\.java:4/)
  assert.match((await client.post('/cart/7.do')).text, /Cart\.java:5/)
  assert.match((await client.get('/cart/buy.do')).text, /Cart\.java:6/)
  assert.match((await client.get('/cart/pay.do')).text, /Guard has not been ported/)
  assert.equal((await client.get('/about.do')).text, 'About')
  assert.ok(existsSync(join(project.out, 'public/assets/a.css')))
  assert.match(project.notes, /Lost\.java:2`: No URL was found/)
})

test("every base and every hook compiles, whatever names the application's classes have", async (t) => {
  const hooks =
    `handleRequestInternal handle initBinder createBinder getCommand suppressBinding onBind suppressValidation
    onBindAndValidate isFormSubmission showNewForm formBackingObject onBindOnNewForm currentFormObject referenceData
    showForm processFormSubmission handleInvalidSubmit isFormChangeRequest onFormChange onSubmit doSubmitAction
    isCancelRequest onCancel getInitialPage getPageCount getViewName getTargetPage validatePage postProcessPage
    processFinish processCancel isFinishRequest newCommandObject bind middleware getFormView delete`.split(/\s+/)
  const methods = hooks.map(
    (hook) => `protected Object ${hook}(HttpServletRequest request) { return 1; } void ${hook}() { run(); }`,
  )
  const bases =
    `AbstractController BaseCommandController AbstractCommandController AbstractFormController SimpleFormController
    CancellableFormController AbstractWizardFormController MultiActionController ParameterizableViewController UrlFilenameViewController`.split(
      /\s+/,
    )
  const names = ['Controller', 'Error', 'Command', 'Dispatcher', 'Map', 'Session', 'Draft', 'Promise', 'Date', 'T']
  const files = bases.flatMap((base, index) => [
    [
      `src/shop/Base${index}.java`,
      `package shop; public class Base${index} extends ${MVC}.${base} { private String result, bind; ${methods.join('\n')} }`,
    ],
    [
      `src/shop/${names[index]}.java`,
      `package shop; public class ${names[index]} extends Base${index} { ${methods.join('\n')}
      public void result(HttpServletRequest a, HttpServletResponse b) {} public void bind(HttpServletRequest a, HttpServletResponse b, Bean c) {} }`,
    ],
  ])
  const beans = bases.flatMap((base, index) => [
    `<bean name="/own${index}/*.do" class="shop.${names[index]}"/>`,
    `<bean name="/base${index}/*.do" class="shop.Base${index}"/>`,
    `<bean name="/spring${index}/*.do" class="${MVC}.${base}"/>`,
  ])
  const project = await migrated(application(beans.join('\n'), Object.fromEntries(files)))
  assert.equal(typeErrors(project.out), '')
  const warnings = t.mock.method(process, 'emitWarning', () => undefined)
  assert.deepEqual((await command(await project.dispatcher(), 'check')).data.errors, [])
  assert.deepEqual(
    warnings.mock.calls.map((call) => call.arguments[0]),
    [],
  )
})
