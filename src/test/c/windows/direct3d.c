/* A Direct3D 11 program that makes a texture at each of its steps. */
#define COBJMACROS
#include <d3d11.h>

enum { STEPS = 40, SIDE = 512 };

int main(void) {
    ID3D11Device *device;
    ID3D11DeviceContext *context;
    if (FAILED(D3D11CreateDevice(NULL, D3D_DRIVER_TYPE_HARDWARE, NULL, 0, NULL, 0, D3D11_SDK_VERSION, &device, NULL,
                                 &context)))
        return 3;
    const D3D11_TEXTURE2D_DESC wanted = {.Width = SIDE,
                                         .Height = SIDE,
                                         .MipLevels = 1,
                                         .ArraySize = 1,
                                         .Format = DXGI_FORMAT_R8G8B8A8_UNORM,
                                         .SampleDesc = {.Count = 1},
                                         .BindFlags = D3D11_BIND_SHADER_RESOURCE};
    for (int step = 0; step < STEPS; step++) {
        ID3D11Texture2D *texture;
        if (FAILED(ID3D11Device_CreateTexture2D(device, &wanted, NULL, &texture)))
            return 4;
        ID3D11DeviceContext_Flush(context);
    }
    return 0;
}
