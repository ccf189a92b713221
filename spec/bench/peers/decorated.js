// What routing-controllers and NestJS share. Decorators are applied by calls, as tsc's output applies them, so that
// no compiler or loader runs in a process that is being measured.
import 'reflect-metadata'
import { Type } from 'class-transformer'
import {
  ArrayMinSize,
  IsBoolean,
  IsDate,
  IsEmail,
  IsInt,
  IsNotEmpty,
  IsNumber,
  IsString,
  Max,
  MaxLength,
  Min,
  ValidateNested,
} from 'class-validator'
import { fieldError, query } from './domain.js'

/**
 * Adds a decorated action, which waits and then returns what `answer` makes of its only parameter. `parameter` is the
 * decorator and the declared type of that.
 */
export function addMethod(type, name, decorators, answer, parameter) {
  const { prototype } = type
  prototype[name] = async (value) => {
    await query()
    return answer(value)
  }
  Reflect.defineMetadata('design:paramtypes', parameter ? [parameter.type] : [], prototype, name)
  parameter?.decorator(prototype, name, 0)
  Reflect.decorate(decorators, prototype, name, Object.getOwnPropertyDescriptor(prototype, name))
}

function withFields(type, fields) {
  for (const [name, decorators] of Object.entries(fields)) Reflect.decorate(decorators, type.prototype, name)
  return type
}

const text = () => [IsString(), IsNotEmpty()]

const Address = withFields(class Address {}, { street: text(), city: text() })

const Line = withFields(class Line {}, { sku: text(), quantity: [Type(() => Number), IsInt(), Min(1)] })

export const Order = withFields(class Order {}, {
  name: [...text(), MaxLength(80)],
  email: [IsEmail()],
  age: [Type(() => Number), IsInt(), Min(18), Max(120)],
  discount: [Type(() => Number), IsNumber(), Min(0), Max(1)],
  newsletter: [Type(() => Boolean), IsBoolean()],
  born: [Type(() => Date), IsDate()],
  address: [Type(() => Address), ValidateNested()],
  lines: [Type(() => Line), ArrayMinSize(1), ValidateNested({ each: true })],
})

const CODES = Object.entries({ isNumber: 'typeMismatch', isInt: 'typeMismatch', isEmail: 'format', min: 'minimum' })

/** One field error for each property that class-validator refused. */
export function fieldErrors(errors, prefix = '') {
  return errors.flatMap(({ property, constraints, children }) =>
    constraints
      ? fieldError(prefix + property, CODES.find(([name]) => name in constraints)?.[1] ?? 'invalid')
      : fieldErrors(children, `${prefix}${property}.`),
  )
}
