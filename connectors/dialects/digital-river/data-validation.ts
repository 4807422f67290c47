import { child } from '../../http/xml.ts';
import type { DataPoint, DataVerdict, EndpointCall } from '../dialect.ts';
import {
  extendedAttributes,
  type FORMATS,
  readMessage,
  requestOf,
  strings,
  textIn,
  typed,
} from './messages.ts';

const NAMESPACE = 'http://integration.digitalriver.com/DataValidationService';

export function dataValidation(
  url: string,
  format: (typeof FORMATS)[number],
  dataPoints: DataPoint[],
): EndpointCall<DataVerdict> {
  const items = dataPoints.map(({ name, value, valueDataType }) =>
    typed('item', 'ns1:DataPointInfo', strings({ name, value, valueDataType })),
  );
  return {
    request: requestOf(url, format, NAMESPACE, 'DataValidationRequest', [
      typed('dataPoints', 'ns1:DataPointInfos', items),
      extendedAttributes({}),
    ]),
    read(reply) {
      const read = readMessage(reply, 'DataValidationResponse');
      if ('error' in read) return read;
      const valid = textIn(read.value, 'valid') ?? '';
      if (!['true', 'false', '1', '0'].includes(valid))
        return { error: `The reply's <valid> is "${valid}", and must be true or false.` };
      const answered = (child(read.value, 'dataPointResponses')?.children ?? []).map((item) => ({
        name: textIn(item, 'name') ?? '',
        value: textIn(item, 'value') ?? '',
        valueDataType: textIn(item, 'valueDataType') ?? 'string',
      }));
      return {
        value: {
          valid: valid === 'true' || valid === '1',
          responseCode: textIn(read.value, 'responseCode') ?? null,
          dataPoints: answered,
        },
      };
    },
  };
}
